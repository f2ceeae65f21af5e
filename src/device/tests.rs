//! Every kernel can be built for every graphics interface, within the limits that they all grant.

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Module};

use super::gpu::MOST_UNIFORMS;
use super::gpu::module::{self, Slot};
use super::{Binding, Kernel, Precision};

fn validated(kernel: Kernel, precision: Precision) -> (Module, ModuleInfo) {
    let each = (0..kernel.info().bindings.len()).map(|binding| Slot { binding, offset: 0 });
    let source = &module::source(kernel, precision, &each.collect::<Vec<_>>(), true);
    let module = naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{kernel:?}: {}", error.emit_to_string(source)));
    let capabilities =
        if precision == Precision::F64 { Capabilities::FLOAT64 } else { Capabilities::empty() };
    let info = Validator::new(ValidationFlags::all(), capabilities)
        .validate(&module)
        .unwrap_or_else(|error| panic!("{kernel:?}: {}", error.emit_to_string(source)));
    (module, info)
}

#[test]
fn every_kernel_translates_to_spirv() {
    for kernel in Kernel::ALL {
        for precision in [Precision::F32, Precision::F64] {
            let (module, info) = validated(kernel, precision);
            let words = spv::write_vec(&module, &info, &Default::default(), None);
            assert!(words.as_ref().is_ok_and(|words| !words.is_empty()), "{kernel:?}: {words:?}");
        }
    }
}

#[test]
fn every_kernel_in_f32_translates_to_msl_and_hlsl() {
    for kernel in Kernel::ALL {
        let (module, info) = validated(kernel, Precision::F32);
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (metal, translation) = msl::write_string(&module, &info, &options, &Default::default())
            .unwrap_or_else(|error| panic!("{kernel:?}: {error}"));
        assert!(
            translation.entry_point_names[0].is_ok() && metal.contains("kernel void"),
            "{kernel:?}"
        );

        let mut text = String::new();
        let reflection = hlsl::Writer::new(&mut text, &Default::default(), &Default::default())
            .write(&module, &info, None)
            .unwrap_or_else(|error| panic!("{kernel:?}: {error}"));
        assert!(
            reflection.entry_point_names[0].is_ok() && text.contains("[numthreads"),
            "{kernel:?}"
        );
    }
}

#[test]
fn every_kernel_keeps_to_the_portable_limits() {
    // WARP has the fewest storage buffers of the adapters that are supported.
    const STORAGE_BUFFERS: usize = 16;
    let limits = wgpu::Limits::default();
    for kernel in Kernel::ALL {
        let (module, _) = validated(kernel, Precision::F64);
        let sizes = |is_wanted: fn(AddressSpace) -> bool| -> Vec<u32> {
            let globals = module.global_variables.iter().map(|(_, global)| global);
            let wanted = globals.filter(|global| is_wanted(global.space));
            wanted.map(|global| module.types[global.ty].inner.size(module.to_ctx())).collect()
        };
        let storage = sizes(|space| matches!(space, AddressSpace::Storage { .. }));
        let uniforms = sizes(|space| space == AddressSpace::Uniform);
        assert_eq!(storage.len() + uniforms.len(), kernel.info().bindings.len(), "{kernel:?}");
        // Plain arrays can be joined, into one buffer for each of their three types, and so can lone atomics.
        let joins = |used: &&Binding| {
            used.field.info().is_plain_array || used.field.info().is_lone_atomic()
        };
        let least = storage.len() - kernel.info().bindings.iter().filter(joins).count() + 4;
        assert!(least <= STORAGE_BUFFERS, "{kernel:?} needs {least} buffers");
        assert!(uniforms.len() <= MOST_UNIFORMS, "{kernel:?}");
        let fits = |&size: &u32| u64::from(size) <= limits.max_uniform_buffer_binding_size;
        assert!(uniforms.iter().all(fits), "{kernel:?}: {uniforms:?}");

        let shared: u32 = sizes(|space| space == AddressSpace::WorkGroup).iter().sum();
        assert!(shared <= limits.max_compute_workgroup_storage_size, "{kernel:?}: {shared}");
        let invocations: u32 = module.entry_points[0].workgroup_size.iter().product();
        assert!(invocations <= limits.max_compute_invocations_per_workgroup, "{kernel:?}");
    }
}
