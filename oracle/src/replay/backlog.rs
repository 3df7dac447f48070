//! Lines that have been read ahead. All but the first few megabytes wait in a temporary file.
//! A ready-made queue on disk could not also find a component's next line at once.

use rvmt_spec::id::ComponentId;
use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// A line of a recording.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Text {
    pub number: u64,
    pub text: Box<str>,
    pub terminated: bool,
}

/// A queue of lines with consecutive numbers, which finds each component's first β step at once.
#[derive(Default)]
pub(super) struct Backlog {
    near: VecDeque<Text>,
    near_bytes: usize,
    most_bytes: usize,
    /// The numbers of each component's lines in `near`, perhaps after some that are past.
    finishes: HashMap<ComponentId, VecDeque<u64>>,
    /// The lines after those.
    far: Option<Spill>,
}

struct Spill {
    file: File,
    /// The offsets of the first line that has not been taken, and of the end.
    start: u64,
    end: u64,
    /// The offsets of each component's lines, perhaps after some that are past.
    finishes: HashMap<ComponentId, VecDeque<u64>>,
}

impl Backlog {
    /// A backlog that keeps about `most_bytes` in memory.
    pub(super) fn new(most_bytes: usize) -> Backlog {
        Backlog { most_bytes, ..Backlog::default() }
    }

    pub(super) fn push_front(&mut self, line: Text) {
        self.near_bytes += cost(&line);
        self.near.push_front(line);
    }

    /// Adds a line, which may be a β step of `finisher`.
    pub(super) fn push_back(
        &mut self,
        line: Text,
        finisher: Option<ComponentId>,
    ) -> io::Result<()> {
        if self.far.is_none() && self.near_bytes > self.most_bytes {
            let (file, finishes) = (tempfile::tempfile()?, HashMap::new());
            self.far = Some(Spill { file, start: 0, end: 0, finishes });
        }
        if let Some(far) = &mut self.far {
            return far.push(&line, finisher);
        }
        self.near_bytes += cost(&line);
        let (number, first) = (line.number, self.near.front().unwrap_or(&line).number);
        self.near.push_back(line);
        if let Some(finisher) = finisher {
            from(&mut self.finishes, finisher, first).push_back(number);
        }
        Ok(())
    }

    pub(super) fn pop_front(&mut self) -> io::Result<Option<Text>> {
        if let Some(line) = self.near.pop_front() {
            self.near_bytes -= cost(&line);
            return Ok(Some(line));
        }
        self.far.take_if(|far| far.start == far.end);
        let Some(far) = &mut self.far else { return Ok(None) };
        let line;
        (line, far.start) = far.read(far.start)?;
        Ok(Some(line))
    }

    pub(super) fn first_finish(&mut self, component: ComponentId) -> io::Result<Option<Text>> {
        if let Some(first) = self.near.front().map(|line| line.number)
            && let Some(number) = from(&mut self.finishes, component, first).front()
        {
            return Ok(self.near.get((number - first) as usize).cloned());
        }
        let Some(far) = &mut self.far else { return Ok(None) };
        let offset = from(&mut far.finishes, component, far.start).front().copied();
        offset.map(|offset| Ok(far.read(offset)?.0)).transpose()
    }
}

impl Spill {
    fn push(&mut self, line: &Text, finisher: Option<ComponentId>) -> io::Result<()> {
        let head =
            [line.number, line.text.len() as u64, line.terminated.into()].map(u64::to_le_bytes);
        let record = [head.as_flattened(), line.text.as_bytes()].concat();
        self.file.seek(SeekFrom::Start(self.end))?;
        self.file.write_all(&record)?;
        if let Some(finisher) = finisher {
            from(&mut self.finishes, finisher, self.start).push_back(self.end);
        }
        self.end += record.len() as u64;
        Ok(())
    }

    /// The line at an offset, and the offset of the next.
    fn read(&mut self, offset: u64) -> io::Result<(Text, u64)> {
        let mut head = [[0; 8]; 3];
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.read_exact(head.as_flattened_mut())?;
        let [number, length, terminated] = head.map(u64::from_le_bytes);
        let mut bytes = vec![0; length as usize];
        self.file.read_exact(&mut bytes)?;
        let text = String::from_utf8(bytes).map_err(io::Error::other)?.into();
        let next = offset + size_of_val(&head) as u64 + length;
        Ok((Text { number, text, terminated: terminated == 1 }, next))
    }
}

/// A component's positions from `first` on.
fn from(
    finishes: &mut HashMap<ComponentId, VecDeque<u64>>,
    component: ComponentId,
    first: u64,
) -> &mut VecDeque<u64> {
    let positions = finishes.entry(component).or_default();
    while positions.pop_front_if(|position| *position < first).is_some() {}
    positions
}

fn cost(line: &Text) -> usize {
    line.text.len() + size_of::<Text>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_acts_like_a_plain_queue_in_memory_and_on_disk() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut backlog, mut plain) = (Backlog::new(200), VecDeque::new());
        let (mut number, mut spilled) = (0, 0);
        for round in 0..3000 {
            if random.u8(..10) < if round % 200 < 80 { 7 } else { 2 } {
                number += 1;
                let line = Text {
                    number,
                    text: "é".repeat(random.usize(..9)).into(),
                    terminated: random.bool(),
                };
                let finisher = random.bool().then(|| ComponentId(random.u32(..3)));
                backlog.push_back(line.clone(), finisher).unwrap();
                plain.push_back((line, finisher));
            } else {
                assert_eq!(backlog.pop_front().unwrap(), plain.pop_front().map(|(line, _)| line));
            }
            let component = ComponentId(random.u32(..3));
            let first = plain.iter().find(|(_, finisher)| *finisher == Some(component));
            assert_eq!(
                backlog.first_finish(component).unwrap().as_ref(),
                first.map(|(line, _)| line)
            );
            spilled += usize::from(backlog.far.is_some());
        }
        assert!((300..2700).contains(&spilled), "{spilled}");
    }
}
