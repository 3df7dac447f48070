//! The refinement loop, which splits blocks by signatures.

use super::partition::Partition;
use std::ops::ControlFlow;

/// Hears the number of classes found so far, and may stop the refinement.
pub type Progress<'a> = &'a mut dyn FnMut(usize) -> ControlFlow<()>;

/// Tells states apart by what they can do, up to the current partition.
pub trait Signatures {
    /// Numbers a block's marked states from 0 in `group_of`, alike if their signatures are equal,
    /// and tells how many numbers it used.
    fn group(&mut self, partition: &Partition, marked: &[u32], group_of: &mut [u32]) -> usize;

    /// Marks the states whose signatures now name a new block. None of them is then equivalent to
    /// an unmarked state.
    fn mark(&mut self, partition: &mut Partition, moved: &[u32]);
}

/// All blocks of a round are examined against the same partition, which keeps explanations shallow.
pub fn stabilise(
    states: usize,
    mut signatures: impl Signatures,
    progress: Progress,
) -> Option<Partition> {
    let mut partition = Partition::new(states);
    let mut group_of = vec![0; states];
    let (mut examined, mut listed) = (Vec::new(), Vec::new());
    loop {
        partition.next_round(&mut examined);
        if examined.is_empty() {
            return Some(partition);
        }
        let old_blocks = partition.len();
        progress(old_blocks).continue_value()?;
        for &block in &examined {
            partition.marked(block, &mut listed);
            let count = signatures.group(&partition, &listed, &mut group_of);
            partition.split(block, &listed, &group_of, count);
        }
        partition.commit(old_blocks..partition.len(), &mut listed);
        signatures.mark(&mut partition, &listed);
    }
}
