//! A shader's declarations, and the names that each takes from outside itself.

/// A declaration at the top level.
pub struct Item {
    pub name: String,
    /// Without comments.
    pub text: String,
    pub line: usize,
    pub uses: Vec<Use>,
}

/// A name that is neither a member nor declared in the item itself. It may be one of WGSL's own.
pub struct Use {
    pub name: String,
    /// In bytes from the start of the item's text.
    pub offset: usize,
    pub line: usize,
}

/// Words and single marks, with their offsets.
fn tokens(text: &str) -> Vec<(usize, &str)> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = match is_word(first) {
            true => rest.find(|letter| !is_word(letter)).unwrap_or(rest.len()),
            false => first.len_utf8(),
        };
        tokens.push((text.len() - rest.len(), &rest[..length]));
        rest = rest[length..].trim_start();
    }
    tokens
}

fn lines_before(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count()
}

impl Item {
    /// `text` is one declaration, which starts on this line.
    pub fn new(text: &str, line: usize) -> Self {
        let tokens = tokens(text);
        let word = |place: usize| tokens.get(place).map_or("", |token| token.1);
        let name = match word(1) {
            "<" => (2..tokens.len()).find(|&n| word(n) == ">").map_or("", |n| word(n + 1)),
            name => name,
        };
        // A local comes into scope at the end of its statement.
        let (mut scopes, mut declared, mut uses) = (vec![vec![name]], None, Vec::new());
        for (place, &(offset, token)) in tokens.iter().enumerate().skip(1) {
            match (word(place - 1), token, word(place + 1)) {
                (_, "{", _) => scopes.push(Vec::new()),
                (_, "}", _) => _ = scopes.pop(),
                (_, ";", _) => {
                    scopes.iter_mut().rev().take(1).for_each(|own| own.extend(declared.take()))
                }
                _ if !token.starts_with(char::is_alphabetic) => {}
                ("let" | "var" | "const", ..) => declared = Some(token),
                (.., ":") => scopes.iter_mut().rev().take(1).for_each(|own| own.push(token)),
                ("." | "@", ..) => {}
                _ if scopes.iter().flatten().any(|&local| local == token) => {}
                _ => uses.push(Use {
                    name: token.into(),
                    offset,
                    line: line + lines_before(text, offset),
                }),
            }
        }
        Self { name: name.into(), text: text.into(), line, uses }
    }

    /// All that a file declares.
    pub fn all_of(file: &str) -> Vec<Self> {
        let code = |line: &str| line.split("//").next().unwrap_or_default().trim_end().to_owned();
        let text = file.lines().map(code).collect::<Vec<_>>().join("\n");
        let (mut items, mut start, mut depth) = (Vec::new(), None, 0);
        for (offset, token) in tokens(&text) {
            let first = *start.get_or_insert(offset);
            depth += i32::from(token == "{") - i32::from(token == "}");
            if depth == 0 && matches!(token, ";" | "}") {
                items.push(Self::new(&text[first..=offset], 1 + lines_before(&text, first)));
                start = None;
            }
        }
        items
    }

    pub fn is_buffer(&self) -> bool {
        self.text.starts_with("var<storage") || self.text.starts_with("var<uniform")
    }

    /// A variable's type.
    pub fn type_name(&self) -> &str {
        self.text.split_once(':').map_or("", |(_, rest)| rest.trim_matches([' ', ';']))
    }

    pub fn is_atomic(&self) -> bool {
        self.is_buffer() && self.type_name().contains("atomic<")
    }

    /// Whether it is an array of plain numbers, which may lie in one buffer with others.
    pub fn is_plain_array(&self) -> bool {
        self.is_buffer()
            && ["array<real>", "array<i32>", "array<coordinate>"].contains(&self.type_name())
    }
}
