//! The strongly connected components of a graph that is given by lists of successors.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

pub(crate) struct StrongComponent {
    pub nodes: Vec<usize>,
    pub is_cycle: bool,
}

/// Each comes after those that it leads to. petgraph's other searches recurse, which a long chain
/// would not survive.
pub(crate) fn strong_components(successors: &[Vec<usize>]) -> Vec<StrongComponent> {
    let mut graph = DiGraph::<(), (), usize>::default();
    successors.iter().for_each(|_| _ = graph.add_node(()));
    for (from, all) in successors.iter().enumerate() {
        graph.extend_with_edges(all.iter().map(|&to| (from, to)));
    }
    let components = kosaraju_scc(&graph).into_iter().map(|nodes| StrongComponent {
        is_cycle: nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]),
        nodes: nodes.iter().map(|node| node.index()).collect(),
    });
    components.collect()
}
