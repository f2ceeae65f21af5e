//! The deck as a tree that knows where each value came from. Overrides and defaults are written
//! into it, and the resolved deck is printed from it.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use toml_edit::{Document, DocumentMut, Item, Key, TableLike};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// A byte offset in the deck.
    File(usize),
    /// An index into the overrides.
    Override(usize),
    /// A default, or the deck as a whole.
    Nowhere,
}

#[derive(Clone)]
pub struct Node {
    pub value: Value,
    pub origin: Origin,
}

#[derive(Clone)]
pub enum Value {
    Flag(bool),
    Integer(i64),
    Float(f64),
    Text(String),
    List(Vec<Node>),
    Table(Rc<Table>),
}

#[derive(Default)]
pub struct Table {
    pub entries: RefCell<Vec<(String, Node)>>,
    /// The keys that the code has looked for: any other is unknown.
    pub asked: RefCell<Vec<String>>,
    /// Whether any key goes.
    pub lenient: Cell<bool>,
}

impl Table {
    pub fn get(&self, key: &str) -> Option<Node> {
        self.entries.borrow().iter().find(|entry| entry.0 == key).map(|entry| entry.1.clone())
    }

    pub fn keys(&self) -> Vec<String> {
        self.entries.borrow().iter().map(|entry| entry.0.clone()).collect()
    }

    pub fn set(&self, key: &str, node: Node) {
        let mut entries = self.entries.borrow_mut();
        match entries.iter_mut().find(|entry| entry.0 == key) {
            Some(entry) => entry.1 = node,
            None => entries.push((key.into(), node)),
        }
    }

    pub fn parse(text: &str) -> Result<Rc<Self>, toml_edit::TomlError> {
        Ok(table(Document::parse(text)?.as_table(), Origin::File(0)))
    }

    /// Applies one `KEY=VALUE`. A list of tables is entered by the `name` of one, or by its place.
    pub fn apply(self: &Rc<Self>, setting: &str, origin: Origin) -> Result<(), String> {
        let (path, text) = setting.split_once('=').ok_or("expected KEY=VALUE")?;
        let keys: Vec<String> = match Key::parse(path.trim()) {
            Ok(keys) => keys.iter().map(|key| key.get().into()).collect(),
            Err(_) => path.split('.').map(|key| key.trim().into()).collect(),
        };
        if keys.len() > 8 || keys.iter().any(String::is_empty) {
            return Err("expected a dotted key, such as `time.end`, before the `=`".into());
        }
        let (mut parent, mut keys) = (self.clone(), &keys[..]);
        while let [key, rest @ ..] = keys
            && !rest.is_empty()
        {
            (parent, keys) = match parent.get(key).map(|node| node.value) {
                Some(Value::Table(child)) => (child, rest),
                Some(Value::List(items)) if rest.len() > 1 => {
                    (member(key, &items, &rest[0])?, &rest[1..])
                }
                Some(Value::List(_)) => {
                    return Err(format!(
                        "`{key}` is a list: set all of it, or one key of a table in it \
                         as in `region.NAME.density`"
                    ));
                }
                _ => {
                    let child = Rc::new(Self::default());
                    parent.set(key, Node { value: Value::Table(child.clone()), origin });
                    (child, rest)
                }
            };
        }
        let node = match text.trim().parse::<toml_edit::Value>() {
            Ok(parsed) => value(&parsed, origin),
            Err(_) => Node { value: Value::Text(text.trim().into()), origin },
        };
        parent.set(&keys[0], node);
        Ok(())
    }

    pub fn to_toml(&self) -> String {
        DocumentMut::from(self.section(0)).to_string().trim_start().into()
    }

    /// Tables at the top get headers, as do the members of one that holds nothing but tables.
    fn section(&self, depth: usize) -> toml_edit::Table {
        let entries = self.entries.borrow();
        let only_tables = entries.iter().all(|entry| entry.1.as_table().is_some());
        let mut section = toml_edit::Table::new();
        section.set_implicit(only_tables && !entries.is_empty());
        for (key, node) in entries.iter() {
            let item = match &node.value {
                Value::Table(child) if depth == 0 || (depth == 1 && only_tables) => {
                    Item::Table(child.section(depth + 1))
                }
                Value::List(items) if depth == 0 && !items.is_empty() => {
                    let tables = items.iter().map(|item| Some(item.as_table()?.section(2)));
                    let tables: Option<_> = tables.collect();
                    tables.map_or_else(|| Item::Value(node.inline()), Item::ArrayOfTables)
                }
                _ => Item::Value(node.inline()),
            };
            section.insert(key, item);
        }
        section
    }
}

impl Node {
    pub fn as_table(&self) -> Option<&Rc<Table>> {
        if let Value::Table(table) = &self.value { Some(table) } else { None }
    }

    /// The `name` of a table in a list.
    pub fn name(&self) -> Option<String> {
        if let Value::Text(name) = self.as_table()?.get("name")?.value { Some(name) } else { None }
    }

    fn inline(&self) -> toml_edit::Value {
        match &self.value {
            Value::Flag(flag) => (*flag).into(),
            Value::Integer(number) => (*number).into(),
            // The library would write 1e-30 with all its zeros.
            Value::Float(number) => format!("{number:?}").parse().unwrap_or((*number).into()),
            Value::Text(text) => text.into(),
            Value::List(items) => items.iter().map(Self::inline).collect(),
            Value::Table(table) => {
                table.entries.borrow().iter().map(|(key, node)| (key, node.inline())).collect()
            }
        }
    }
}

fn member(list: &str, items: &[Node], name: &str) -> Result<Rc<Table>, String> {
    let named = items.iter().find(|item| item.name().as_deref() == Some(name));
    let placed = || items.get(name.parse::<usize>().ok()?.checked_sub(1)?);
    named.or_else(placed).and_then(Node::as_table).cloned().ok_or_else(|| {
        let label = |(index, item): (usize, &Node)| item.name().unwrap_or((index + 1).to_string());
        let labels: Vec<_> = items.iter().enumerate().map(label).collect();
        format!("no {list} is called `{name}`; there are: {}", labels.join(", "))
    })
}

fn located(span: Option<std::ops::Range<usize>>, around: Origin) -> Origin {
    match (span, around) {
        (Some(span), Origin::File(_)) => Origin::File(span.start),
        _ => around,
    }
}

fn table(source: &dyn TableLike, around: Origin) -> Rc<Table> {
    let entry = |(key, item): (&str, &Item)| {
        let origin = located(source.key(key).and_then(Key::span), around);
        let subtable = |child: &toml_edit::Table| {
            let origin = located(child.span(), origin);
            Node { value: Value::Table(table(child, origin)), origin }
        };
        let node = match item {
            Item::None => return None,
            Item::Value(inner) => value(inner, origin),
            Item::Table(child) => subtable(child),
            Item::ArrayOfTables(children) => {
                Node { value: Value::List(children.iter().map(subtable).collect()), origin }
            }
        };
        Some((key.to_owned(), node))
    };
    let entries = RefCell::new(source.iter().filter_map(entry).collect());
    Rc::new(Table { entries, ..Table::default() })
}

fn value(source: &toml_edit::Value, around: Origin) -> Node {
    use toml_edit::Value as Toml;
    let origin = located(source.span(), around);
    let value = match source {
        Toml::Boolean(flag) => Value::Flag(*flag.value()),
        Toml::Integer(number) => Value::Integer(*number.value()),
        Toml::Float(number) => Value::Float(*number.value()),
        Toml::String(text) => Value::Text(text.value().clone()),
        Toml::Datetime(date) => Value::Text(date.value().to_string()),
        Toml::Array(items) => Value::List(items.iter().map(|item| value(item, origin)).collect()),
        Toml::InlineTable(child) => Value::Table(table(child, origin)),
    };
    Node { value, origin }
}
