// The triad of McCalpin's STREAM, which shows how fast a device can move memory.

#import common/{launch, precision}

var<storage, read_write> triad_result: array<real>;
var<storage, read_write> triad_first: array<real>;
var<storage, read_write> triad_second: array<real>;

fn kernel_triad(site: vec2i) {
    let element = site.y * launch.size.x + site.x;
    triad_result[element] = triad_first[element] + 3.0 * triad_second[element];
}
