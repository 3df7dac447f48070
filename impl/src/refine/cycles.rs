//! Cycles of hidden steps, whose states no observer tells apart (Tarjan's algorithm).
//!
//! It is our own because petgraph's Tarjan recurses, and its Kosaraju takes nearly three times as long.

use super::graph::{Graph, HIDDEN};

const UNSET: u32 = u32::MAX;

/// The graph with each such cycle made one state, and the image of each state in it.
/// Every hidden step of the result leads to a lower number.
pub fn collapse(graph: &Graph) -> (Graph, Vec<u32>) {
    let mut search = Search {
        low: vec![UNSET; graph.len()],
        component: vec![UNSET; graph.len()],
        open: Vec::new(),
        path: Vec::new(),
        count: 0,
    };
    for root in 0..graph.len() as u32 {
        if search.low[root as usize] == UNSET {
            search.explore(graph, root);
        }
    }
    (graph.merged(&search.component, search.count as usize, false), search.component)
}

struct Search {
    /// The lowest place in `open` that a state is known to reach.
    low: Vec<u32>,
    component: Vec<u32>,
    /// The visited states that have no component yet.
    open: Vec<u32>,
    /// States, each with the number of its edges that have been followed.
    path: Vec<(u32, usize)>,
    count: u32,
}

impl Search {
    fn explore(&mut self, graph: &Graph, root: u32) {
        self.enter(root);
        while let Some((state, followed)) = self.path.last_mut() {
            let state = *state;
            match graph.edges(state).get(*followed).filter(|edge| edge.label == HIDDEN) {
                Some(edge) if self.low[edge.state as usize] == UNSET => self.enter(edge.state),
                Some(edge) => {
                    *followed += 1;
                    if self.component[edge.state as usize] == UNSET {
                        let reached = self.low[edge.state as usize];
                        self.low[state as usize] = self.low[state as usize].min(reached);
                    }
                }
                None => self.leave(state),
            }
        }
    }

    fn enter(&mut self, state: u32) {
        self.low[state as usize] = self.open.len() as u32;
        self.open.push(state);
        self.path.push((state, 0));
    }

    fn leave(&mut self, state: u32) {
        self.path.pop();
        let low = self.low[state as usize] as usize;
        if self.open[low] == state {
            self.open.drain(low..).for_each(|member| self.component[member as usize] = self.count);
            self.count += 1;
        }
    }
}
