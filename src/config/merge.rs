//! Deep merging: maps merge key by key, and anything else replaces what was there.

use super::budget::{Budget, Step};
use crate::yaml::{Map, Node};

pub fn merge(base: &Node, over: &Node, budget: &mut Budget) -> Step<Node> {
    let base = base.as_map().filter(|it| !it.entries().is_empty());
    let (Some(base), Some(_)) = (base, over.as_map()) else {
        return Ok(over.clone());
    };
    budget.spend(base.entries().len(), &over.span)?;
    let mut merged = base.clone();
    merge_into(&mut merged, over, budget)?;
    Ok(over.with_map(merged))
}

pub fn merge_into(base: &mut Map, over: &Node, budget: &mut Budget) -> Step<()> {
    budget.spend(over.entries().len(), &over.span)?;
    for (key, value) in over.entries() {
        let value = match base.entry_like(key) {
            Some((_, old)) => merge(old, value, budget)?,
            None => value.clone(),
        };
        base.insert(key.clone(), value);
    }
    Ok(())
}
