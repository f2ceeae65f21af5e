//! What an adapter must grant.

use super::code::LANES;

/// Metal gives a kernel 29 buffers of all kinds, and this many are left for uniforms.
pub const MOST_UNIFORMS: usize = 8;
const MOST_STORAGE_BUFFERS: usize = 29 - MOST_UNIFORMS;
/// What any kernel needs, once its arrays and counts have been joined.
pub const LEAST_STORAGE_BUFFERS: usize = 12;
pub const LEAST_WORKGROUP_BYTES: usize = 16 << 10;
/// Holds the launches of the longest gang.
pub const LEAST_UNIFORM_BYTES: usize = 32 << 10;

/// The storage buffers that a kernel may bind, and whether uniforms are bound as such.
pub(super) fn binding_room(adapter: &wgpu::Adapter) -> (usize, bool) {
    let binds_uniforms = adapter.get_info().driver != "llvmpipe";
    let storage_buffers = (adapter.limits().max_storage_buffers_per_shader_stage as usize)
        .saturating_sub(if binds_uniforms { 0 } else { MOST_UNIFORMS });
    (storage_buffers.min(MOST_STORAGE_BUFFERS), binds_uniforms)
}

/// The first limit that is too low. `storage_buffers` are those that are left for fields.
pub(super) fn shortfall(limits: &wgpu::Limits, storage_buffers: usize) -> Option<String> {
    let lanes = LANES as usize;
    let needs = [
        ("storage buffers a kernel", storage_buffers, LEAST_STORAGE_BUFFERS),
        (
            "uniform buffers a kernel",
            limits.max_uniform_buffers_per_shader_stage as usize,
            MOST_UNIFORMS,
        ),
        (
            "bytes in a uniform buffer",
            limits.max_uniform_buffer_binding_size as usize,
            LEAST_UNIFORM_BYTES,
        ),
        ("invocations a workgroup", limits.max_compute_invocations_per_workgroup as usize, lanes),
        ("invocations in a workgroup's row", limits.max_compute_workgroup_size_x as usize, lanes),
        ("rows in a workgroup", limits.max_compute_workgroup_size_y as usize, lanes.isqrt()),
        (
            "bytes of workgroup memory",
            limits.max_compute_workgroup_storage_size as usize,
            LEAST_WORKGROUP_BYTES,
        ),
        ("workgroups along an axis", limits.max_compute_workgroups_per_dimension as usize, 65_535),
    ];
    let (what, granted, needed) =
        needs.into_iter().find(|(_, granted, needed)| granted < needed)?;
    Some(format!("it grants {granted} {what}, and the kernels need {needed}"))
}
