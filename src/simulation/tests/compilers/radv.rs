//! AMD's compiler in Mesa's RADV, which builds pipelines for a card that is not there when `RADV_FORCE_FAMILY` names one.

use std::collections::BTreeMap;

use ash::{khr, vk};

use super::{SHADERS, Shader};
use crate::device::Precision;

/// Of the 32 subgroups that RADV counts for a full SIMD of Navi 21.
const LEAST_WAVES: u64 = 8;

struct Compiler {
    _library: ash::Entry,
    device: ash::Device,
    reporter: khr::pipeline_executable_properties::Device,
}

// SAFETY, of both functions: each call gets valid handles and structures, and the objects live until the process ends.
impl Compiler {
    fn open() -> Self {
        unsafe {
            let library = ash::Entry::load().unwrap();
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
            let wanted = vk::InstanceCreateInfo::default().application_info(&application);
            let instance = library.create_instance(&wanted, None).unwrap();
            let is_navi = |&card: &vk::PhysicalDevice| {
                let name = instance
                    .get_physical_device_properties(card)
                    .device_name_as_c_str()
                    .unwrap()
                    .to_owned();
                name.to_string_lossy().to_lowercase().contains("navi21")
            };
            let cards = instance.enumerate_physical_devices().unwrap();
            let card =
                cards.into_iter().find(is_navi).expect("RADV_FORCE_FAMILY=navi21 gives a card");
            let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
            let extensions = [khr::pipeline_executable_properties::NAME.as_ptr()];
            let mut reports = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
                .pipeline_executable_info(true);
            let robust = vk::PhysicalDeviceFeatures::default().robust_buffer_access(true);
            let wanted = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_extension_names(&extensions)
                .enabled_features(&robust)
                .push_next(&mut reports);
            let device = instance.create_device(card, &wanted, None).unwrap();
            let reporter = khr::pipeline_executable_properties::Device::new(&instance, &device);
            Self { _library: library, device, reporter }
        }
    }

    fn statistics(&self, shader: &Shader) -> BTreeMap<String, u64> {
        let binding = |(number, &is_uniform): (u32, &bool)| {
            let kind = match is_uniform {
                true => vk::DescriptorType::UNIFORM_BUFFER,
                false => vk::DescriptorType::STORAGE_BUFFER,
            };
            let own =
                vk::DescriptorSetLayoutBinding::default().binding(number).descriptor_type(kind);
            own.descriptor_count(1).stage_flags(vk::ShaderStageFlags::COMPUTE)
        };
        let (bindings, code) = (
            (0..).zip(&shader.is_uniform).map(binding).collect::<Vec<_>>(),
            shader.spirv(Precision::F32),
        );
        let device = &self.device;
        unsafe {
            let set = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            let sets = [device.create_descriptor_set_layout(&set, None).unwrap()];
            let layout = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets);
            let module = device
                .create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)
                .unwrap();
            let stage =
                vk::PipelineShaderStageCreateInfo::default().stage(vk::ShaderStageFlags::COMPUTE);
            let wanted = vk::ComputePipelineCreateInfo::default()
                .flags(vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR)
                .stage(stage.module(module).name(c"main"))
                .layout(device.create_pipeline_layout(&layout, None).unwrap());
            let pipeline = device
                .create_compute_pipelines(vk::PipelineCache::null(), &[wanted], None)
                .unwrap()[0];
            let executable = vk::PipelineExecutableInfoKHR::default().pipeline(pipeline);
            let all = self.reporter.get_pipeline_executable_statistics(&executable).unwrap();
            all.iter()
                .map(|own| (own.name_as_c_str().unwrap().to_string_lossy().into(), own.value.u64))
                .collect()
        }
    }
}

#[test]
#[ignore = "needs RADV and RADV_FORCE_FAMILY=navi21"]
fn on_navi_21_no_shader_spills_and_each_fills_a_quarter_of_the_waves() {
    let (compiler, mut misses) = (Compiler::open(), Vec::new());
    for shader in SHADERS.iter() {
        let found = compiler.statistics(shader);
        let [registers, waves, spilled, scratch] =
            ["VGPRs", "Subgroups per SIMD", "Spilled VGPRs", "Scratch size"]
                .map(|name| found[name]);
        let line = format!(
            "{registers:4} registers {waves:3} waves {scratch:5} B of scratch  {}",
            shader.name
        );
        println!("{line}");
        misses.extend((waves < LEAST_WAVES || spilled > 0 || scratch > 0).then_some(line));
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}
