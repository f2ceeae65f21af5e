use super::*;

/// The library checks every checksum.
#[test]
fn every_kind_of_dataset_comes_back_at_any_length() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut random) = (folder.path().join("file.h5"), fastrand::Rng::with_seed(1));
    let mut cases = Vec::new();
    for element in [Element::F64, Element::F32, Element::Byte] {
        for packing in [Packing::Never, Packing::Repeats, Packing::Always] {
            for (shape, chunk_rows) in [
                (vec![0], 1),
                (vec![3], 9),
                (vec![1500], 1),
                (vec![31, 1001], 9),
                (vec![2, 70_001], 1),
            ] {
                // Stretches that repeat, at both ends of what Fletcher's sums hold, and one that does not.
                let count: usize = shape.iter().product();
                let value = |at: usize| f64::from([0, 255, 255, random.u8(..)][4 * at / count]);
                let values: Vec<f64> = (0..count).map(value).collect();
                let name = format!("{element:?}/{packing:?}/µ{count}");
                cases.push((
                    Dataset { name, shape, chunk_rows, element, packing, units: "cm" },
                    values,
                ));
            }
        }
    }
    let texts = vec![String::new(), "µ".repeat(3000)];
    write(&path, cases.iter().map(|case| case.0.clone()), |file| {
        for (number, (dataset, values)) in cases.iter().enumerate() {
            file.append(number, dataset.encode(values)?)?;
        }
        Ok(vec![("texts", Attribute::Texts(texts.clone())), ("count", Attribute::Integer(-2))])
    })
    .unwrap();
    let file = Reader::open(&path).unwrap();
    assert_eq!((file.texts("texts").unwrap(), file.integer("count").unwrap()), (texts, -2));
    for (Dataset { name, shape, .. }, values) in &cases {
        assert_eq!(&file.dataset(name).unwrap().shape, shape);
        assert!(&file.f64s(name).unwrap() == values, "{name}");
    }
}
