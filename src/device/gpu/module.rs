//! Completes a kernel's WGSL with the declarations of its buffers.

use crate::device::declarations::{Binding, Kernel};
use crate::device::options::Precision;

/// Where one of a kernel's fields is bound. Plain arrays of one type, or lone atomics, may have the same binding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Slot {
    pub binding: usize,
    /// The elements before the field's first.
    pub offset: u64,
}

/// For each binding, its first field, made writable if any of its fields is. `slots` are in the kernel's order.
pub fn bindings(kernel: Kernel, slots: &[Slot]) -> Vec<Binding> {
    let mut bindings: Vec<Binding> = Vec::new();
    for (used, slot) in kernel.info().bindings.iter().zip(slots) {
        match bindings.get_mut(slot.binding) {
            Some(first) => first.writable |= used.writable,
            None => bindings.push(*used),
        }
    }
    bindings
}

/// The build script has written each access to a field that can be joined as `field_NAME[(index)]`.
pub fn source(kernel: Kernel, precision: Precision, slots: &[Slot], has_uniforms: bool) -> String {
    let mut text = kernel.info().sources[precision as usize].to_owned();
    for (used, Slot { binding, offset }) in kernel.info().bindings.iter().zip(slots) {
        let start = if *offset == 0 { String::new() } else { format!("{offset} + ") };
        let access = format!("field_{}[", used.field.info().name);
        text = text.replace(&access, &format!("buffer_{binding}[{start}"));
    }
    for (number, used) in bindings(kernel, slots).iter().enumerate() {
        let info = used.field.info();
        let space = match used.writable {
            _ if info.is_uniform && has_uniforms => "uniform",
            true => "storage, read_write",
            false => "storage, read",
        };
        let declaration = if info.is_lone_atomic() {
            let last =
                slots.iter().filter(|slot| slot.binding == number).map(|slot| slot.offset).max();
            format!("buffer_{number}: array<{}, {}>", info.type_name, last.unwrap_or(0) + 1)
        } else if info.is_plain_array {
            format!("buffer_{number}: {}", info.type_name)
        } else {
            format!("{}: {}", info.name, info.type_name)
        };
        text += &format!("@group(0) @binding({number}) var<{space}> {declaration};\n");
    }
    text
}
