//! One measured number and its limit.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    /// The figure is only reported.
    None,
    AtMost(f64),
    AtLeast(f64),
    Between(f64, f64),
}

#[derive(Clone, Debug)]
pub struct Figure {
    pub name: String,
    pub value: f64,
    pub limit: Limit,
    /// Another code, and what it reaches on the same set-up.
    pub peer: Option<(&'static str, f64)>,
}

impl Figure {
    pub fn at_most(&mut self, limit: f64) -> &mut Self {
        self.limit = Limit::AtMost(limit);
        self
    }

    pub fn at_least(&mut self, limit: f64) -> &mut Self {
        self.limit = Limit::AtLeast(limit);
        self
    }

    pub fn between(&mut self, low: f64, high: f64) -> &mut Self {
        self.limit = Limit::Between(low, high);
        self
    }

    /// Near a positive `aim`, give or take a `share` of it.
    pub fn within(&mut self, aim: f64, share: f64) -> &mut Self {
        self.between(aim * (1.0 - share), aim * (1.0 + share))
    }

    pub fn peer(&mut self, code: &'static str, value: f64) -> &mut Self {
        self.peer = Some((code, value));
        self
    }

    /// Makes a peer's figure the limit.
    pub fn beats(&mut self, code: &'static str, value: f64) -> &mut Self {
        self.peer(code, value).at_most(value)
    }

    /// A figure that is not a number meets no limit.
    pub fn passes(&self) -> bool {
        match self.limit {
            Limit::None => true,
            Limit::AtMost(limit) => self.value <= limit,
            Limit::AtLeast(limit) => self.value >= limit,
            Limit::Between(low, high) => (low..=high).contains(&self.value),
        }
    }
}
