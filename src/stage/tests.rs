use std::path::Path;

#[test]
fn the_map_of_equations_names_functions_that_exist() {
    let mut found = 0;
    for row in include_str!("../../docs/equations.md").lines() {
        let mut names = row.split('`').skip(1).step_by(2);
        let Some(file) = names.next().filter(|_| row.starts_with('|')) else { continue };
        let folder = if file.starts_with("src/") { "" } else { "shaders" };
        let text =
            std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join(file))
                .expect(file);
        for name in names {
            assert!(text.contains(&format!("fn {name}(")), "{file} has no {name}");
            found += 1;
        }
    }
    assert!(found > 50, "{found}");
}
