//! The least of many ends of intervals, kept up as they change.

use crate::time::Edge;

/// A tournament tree: each inner node holds the lesser of its two children.
pub(super) struct Minimum {
    nodes: Vec<Edge>,
    first_leaf: usize,
}

impl Minimum {
    /// Every item starts as [`Edge::NONE`].
    pub fn new(count: usize) -> Minimum {
        let first_leaf = count.max(1);
        Minimum { nodes: vec![Edge::NONE; 2 * first_leaf], first_leaf }
    }

    #[inline(always)]
    pub fn least(&self) -> Edge {
        self.nodes[1]
    }

    #[inline(always)]
    pub fn get(&self, item: usize) -> Edge {
        self.nodes[self.first_leaf + item]
    }

    #[inline(always)]
    pub fn set(&mut self, item: usize, mut value: Edge) {
        let mut node = self.first_leaf + item;
        while self.nodes[node] != value {
            self.nodes[node] = value;
            if node == 1 {
                break;
            }
            (value, node) = (value.min(self.nodes[node ^ 1]), node / 2);
        }
    }

    /// An item that has the least value.
    #[inline]
    pub fn least_item(&self) -> usize {
        let mut node = 1;
        while node < self.first_leaf {
            node = 2 * node + usize::from(self.nodes[2 * node] != self.nodes[node]);
        }
        node - self.first_leaf
    }
}
