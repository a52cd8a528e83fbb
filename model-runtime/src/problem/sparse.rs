/// A sparse matrix stored lane by lane, where a lane is a row or a column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Compressed {
    /// Lane `k` owns the entries `starts[k]..starts[k + 1]`.
    pub starts: Vec<usize>,
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
}

impl Default for Compressed {
    fn default() -> Self {
        Self { starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }
}

impl Compressed {
    #[inline]
    pub fn num_lanes(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn num_entries(&self) -> usize {
        self.values.len()
    }

    /// The positions and values in one lane.
    #[inline]
    pub fn lane(&self, lane: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let span = self.starts[lane]..self.starts[lane + 1];
        self.indices[span.clone()].iter().zip(&self.values[span]).map(|(&index, &value)| (index as usize, value))
    }

    /// Adds an entry to the lane being written.
    #[inline]
    pub fn push(&mut self, index: usize, value: f64) {
        self.indices.push(index as u32);
        self.values.push(value);
    }

    #[inline]
    pub fn finish_lane(&mut self) {
        self.starts.push(self.values.len());
    }

    /// The same matrix stored the other way, with `width` lanes, each sorted by position.
    pub fn transposed(&self, width: usize) -> Self {
        let mut starts = vec![0; width + 1];
        for &index in &self.indices {
            starts[index as usize + 1] += 1;
        }
        for lane in 0..width {
            starts[lane + 1] += starts[lane];
        }
        let mut next = starts.clone();
        let mut indices = vec![0; self.num_entries()];
        let mut values = vec![0.0; self.num_entries()];
        for lane in 0..self.num_lanes() {
            for (index, value) in self.lane(lane) {
                indices[next[index]] = lane as u32;
                values[next[index]] = value;
                next[index] += 1;
            }
        }
        Self { starts, indices, values }
    }
}
