// The original face of an impact's target. Matter that flies away beyond it is ejecta.

#import common/{grid, math, precision, settings}

fn has_face() -> bool {
    return any(settings.face.xy != vec2r());
}

// Positive outside the target. Zero everywhere in a problem that has none.
fn height_over_face(place: Location) -> real {
    return dot(settings.face.xy, point_of(place)) - settings.face.z;
}

fn speed_from_face(velocity: vec2r) -> real {
    return dot(settings.face.xy, velocity);
}

// The momentum of a unit of mass that counts as thrown out.
fn ejected_speed(place: Location, velocity: vec2r) -> real {
    return select(ZERO, max(speed_from_face(velocity), ZERO), height_over_face(place) > 0.0);
}
