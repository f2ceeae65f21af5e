// Gradients of vectors, and symmetric tensors in the plane.

#import common/{math, precision, quad}

// The gradients of the two components of a vector.
struct Gradient {
    of_x: vec2r,
    of_y: vec2r,
}

// A symmetric tensor: mean · I + [[shear.x, shear.y], [shear.y, -shear.x]].
struct Symmetric {
    mean: real,
    shear: vec2r,
}

// The mean over a cell, by Gauss's theorem: ∇u = Σ u_p ∂A/∂x_p / A.
fn gradient_of(quad: Quad, field: Corners) -> Gradient {
    let normals = area_gradient(quad);
    let rise = Corners(field.x - opposite(field.x), field.y - opposite(field.y));
    let per_area = 1.0 / area_of(quad);
    return Gradient(
        vec2r(dot(rise.x.xy, normals.x.xy), dot(rise.x.xy, normals.y.xy)) * per_area,
        vec2r(dot(rise.y.xy, normals.x.xy), dot(rise.y.xy, normals.y.xy)) * per_area,
    );
}

fn divergence(gradient: Gradient) -> real {
    return gradient.of_x.x + gradient.of_y.y;
}

fn symmetric_part(gradient: Gradient) -> Symmetric {
    let shear = vec2r(gradient.of_x.x - gradient.of_y.y, gradient.of_x.y + gradient.of_y.x);
    return Symmetric(0.5 * divergence(gradient), 0.5 * shear);
}

fn times(tensor: Symmetric, a: vec2r) -> vec2r {
    return tensor.mean * a + vec2r(dot(tensor.shear, a), cross2(a, tensor.shear));
}

// The symmetric part of a bᵀ.
fn dyad(a: vec2r, b: vec2r) -> Symmetric {
    return symmetric_part(Gradient(a.x * b, a.y * b));
}

fn plus_scaled(tensor: Symmetric, factor: real, other: Symmetric) -> Symmetric {
    return Symmetric(tensor.mean + factor * other.mean, tensor.shear + factor * other.shear);
}
