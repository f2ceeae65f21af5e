//! In unit tests, the twins check the index of every active lane, which clamping would otherwise hide.

use super::lanes::set_bits;
use crate::device::{Field, Kernel};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    Load,
    Store,
}

#[derive(Clone, Copy)]
pub struct Bounds {
    kernel: Kernel,
    field: Field,
    bytes: usize,
    /// The buffer is one element of zeros, as when it was never reserved. A larger one would load the same.
    is_blank: bool,
}

impl Bounds {
    pub fn new(kernel: Kernel, field: Field, contents: &[u8], element: usize) -> Self {
        let is_blank = contents.len() == element && contents.iter().all(|&byte| byte == 0);
        Self { kernel, field, bytes: contents.len(), is_blank }
    }

    #[inline(always)]
    fn holds(&self, index: i32, bytes: usize, scalar: usize) -> bool {
        index as u32 as usize * scalar + bytes <= self.bytes
    }

    /// `width` scalars in a row, with a bit of `active` for each.
    #[inline(always)]
    pub fn check_run<T>(&self, access: Access, first: i32, width: usize, active: u64) {
        if !self.holds(first, width * size_of::<T>(), size_of::<T>()) {
            self.check_overhang::<T>(access, first, active);
        }
    }

    #[cold]
    #[inline(never)]
    fn check_overhang<T>(&self, access: Access, first: i32, active: u64) {
        self.check_each::<T>(
            access,
            &std::array::from_fn(|n| first.wrapping_add(n as i32)),
            active,
        );
    }

    #[inline(never)]
    pub fn check_each<T>(&self, access: Access, indices: &[i32; 16], active: u64) {
        let (Self { kernel, field, .. }, scalar) = (self, size_of::<T>());
        for index in set_bits(active).map(|lane| indices[lane]) {
            assert!(
                self.holds(index, scalar, scalar) || (self.is_blank && access == Access::Load),
                "{access:?} of scalar {index} outside the field `{}`, which holds {}, in the kernel {}",
                field.info().name,
                self.bytes / scalar,
                kernel.info().name
            );
        }
    }
}

mod tests {
    use crate::device::{Backend, Device, DeviceOptions, Field, Kernel, Precision};

    /// A row of 37 sites, which ends within a vector, on buffers of these lengths.
    fn triad([result, first, second]: [usize; 3]) -> Vec<f64> {
        let options = DeviceOptions::new(Backend::Cpu, Precision::F32);
        let mut device = Device::open(&options, [37, 1]).unwrap();
        device.reserve(Field::TriadResult, result).unwrap();
        device.upload(Field::TriadFirst, &vec![1.0; first]).unwrap();
        device.upload(Field::TriadSecond, &vec![2.0; second]).unwrap();
        device.run(&[Kernel::Triad.over([37, 1])]).unwrap();
        let [result] = device.download([Field::TriadResult]).unwrap();
        result
    }

    #[test]
    fn idle_lanes_may_pass_the_end_and_a_field_that_was_never_reserved_loads_zeros() {
        assert_eq!(triad([37, 37, 37]), [7.0; 37]);
        assert_eq!(triad([37, 37, 0]), [1.0; 37]);
    }

    #[test]
    #[should_panic(expected = "Load of scalar 36 outside the field `triad_second`")]
    fn a_load_from_a_buffer_one_short_is_caught() {
        triad([37, 37, 36]);
    }

    #[test]
    #[should_panic(expected = "Load of scalar 1 outside the field `triad_first`")]
    fn a_load_beyond_a_single_value_is_caught() {
        triad([37, 1, 37]);
    }

    #[test]
    #[should_panic(expected = "Store of scalar 36 outside the field `triad_result`")]
    fn a_store_to_a_buffer_one_short_is_caught() {
        triad([36, 37, 37]);
    }

    #[test]
    #[should_panic(expected = "Store of scalar 1 outside the field `triad_result`")]
    fn a_store_to_a_field_that_was_never_reserved_is_caught() {
        triad([0, 37, 37]);
    }
}
