//! `parallel`, of a job or of a need.

use super::variables::check_names;
use crate::config::keywords::shape::Shape::{
    self, Dictionary, Either, Integer, List, NotBlank, Where, With, Word,
};
use crate::config::keywords::shape::{Problem, map};
use crate::config::parallel::{MOST_INSTANCES, matrix_size};
use crate::yaml::Node;

pub const PARALLEL: Shape = Either(&[Where(&Integer, count), MATRIX]);

pub const MATRIX: Shape = map! {
    /// Maps of variables to their values, each of which makes a job for every combination.
    key("matrix", &Where(&List(&ROW), size), "#parallelmatrix").required().absent_if(Node::is_null),
};

const VALUES: Shape = Either(&[Word, Integer, List(&Either(&[Word, Integer]))]);
const ROW: Shape = With(&NotBlank(&Dictionary(&VALUES)), check_names);

fn count(node: &Node) -> Option<Problem> {
    let count = node.to_string().parse();
    let is_fine = count.is_ok_and(|count| (1..=MOST_INSTANCES).contains(&count));
    Problem::unless(is_fine, node, "it is a number from 1 to 200")
}

fn size(matrix: &Node) -> Option<Problem> {
    (matrix_size(matrix) > MOST_INSTANCES).then(|| {
        let fault = format!("makes more than {MOST_INSTANCES} jobs");
        Problem::new(fault, "use fewer values, or several jobs")
    })
}
