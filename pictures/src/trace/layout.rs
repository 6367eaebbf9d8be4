//! Places boxes on a grid. `routes` then routes the arrows through the gutters between its cells.
//!
//! A frame goes below the frame that encloses it. A value goes in a column to the right of the first box
//! that points at it. A tall grid is cut into bands, which stand side by side. In a wide one, a chain of values
//! is stacked in one column. Continuations and lists have the first column to themselves.
//! Boxes never leave their cells, so they cannot overlap.

use std::collections::HashMap;

/// The height of a box's title. All lengths here are in pixels.
pub const HEADER: usize = 24;
pub const ROW: usize = 21;
pub const MARGIN: usize = 14;
const STACK_GAP: usize = 10;
/// The size to aim for, which can be enlarged by half on a projector.
const SLIDE: Point = (550, 400);
/// About how much a gutter adds to a column or a row.
const GUTTER: usize = 30;
/// Bands and stacked chains make arrows longer, so a grid must be this many percent smaller for each that it has.
const LONG_ARROWS_PENALTY_PERCENT: usize = 15;

pub type Point = (usize, usize);

/// Where an arrow leads: to a box, by its index in the list, or to one of its rows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Target {
    pub index: usize,
    pub row: Option<usize>,
}

impl Target {
    pub fn whole(index: usize) -> Target {
        Target { index, row: None }
    }
}

/// What the layout needs to know about a box. Boxes refer to each other by their indices in the list.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct BoxOutline {
    pub width: usize,
    pub is_frame: bool,
    /// Whether it goes in the first column, whose boxes are stacked with no regard to the grid's rows.
    pub is_at_side: bool,
    pub parent: Option<usize>,
    /// What each row points at.
    pub targets: Vec<Option<Target>>,
}

impl BoxOutline {
    pub fn height(&self) -> usize {
        HEADER + ROW * self.targets.len().max(1) + 4
    }
}

pub struct Grid {
    /// The column and the row of each box.
    pub cells: Vec<Point>,
    /// How far below the top of its cell each box is. Values that share a cell are stacked.
    pub offsets: Vec<usize>,
    pub widths: Vec<usize>,
    pub heights: Vec<usize>,
    /// The height of the boxes at the side, which is not in `heights`.
    pub side_height: usize,
}

/// A group of boxes that is placed as a unit. Each box has a cell, counted from the group's top left
/// corner.
#[derive(Default)]
struct Block {
    members: Vec<(usize, Point)>,
    size: Point,
}

impl Block {
    fn add(&mut self, index: usize, (column, row): Point) {
        self.members.push((index, (column, row)));
        self.size = (self.size.0.max(column + 1), self.size.1.max(row + 1));
    }

    /// This block cut into bands of `rows` rows, each to the right of the one before.
    fn in_bands(&self, rows: usize) -> Block {
        let mut bands = Block::default();
        for band in 0..self.size.1.div_ceil(rows) {
            let left = bands.size.0;
            for &(index, (column, row)) in self.members.iter().filter(|(_, (_, row))| row / rows == band) {
                bands.add(index, (left + column, row % rows));
            }
        }
        bands
    }

    /// Adds blocks below the present boxes, left to right, wrapping like text at `columns` columns.
    fn add_below(&mut self, blocks: Vec<Block>, columns: usize) {
        let (mut left, mut top) = (0, self.size.1);
        for block in blocks {
            if left > 0 && left + block.size.0 > columns {
                (left, top) = (0, self.size.1);
            }
            for &(index, (column, row)) in &block.members {
                self.add(index, (left + column, top + row));
            }
            left += block.size.0;
        }
    }
}

struct Placer<'a> {
    outlines: &'a [BoxOutline],
    is_placed: Vec<bool>,
    columns: usize,
    /// Whether a value that another points at goes below it, and not to its right.
    stacks_chains: bool,
}

impl Placer<'_> {
    fn targets(&self, index: usize) -> impl Iterator<Item = usize> {
        self.outlines[index].targets.iter().flatten().map(|target| target.index)
    }

    /// Whether a value points at a frame, and no box points at the value. It is then placed beside that
    /// frame.
    fn is_stray(&self, value: usize, frame: usize) -> bool {
        self.targets(value).any(|target| target == frame)
            && (0..self.outlines.len()).all(|other| self.targets(other).all(|target| target != value))
    }

    /// Places a box, the values that it leads to, and the frames that it encloses.
    fn block(&mut self, index: usize) -> Block {
        let mut block = Block::default();
        self.is_placed[index] = true;
        block.add(index, (0, 0));
        let strays = (0..self.outlines.len()).filter(|&value| self.is_stray(value, index));
        let mut values: Vec<usize> = self.targets(index).chain(strays).collect();
        while !values.is_empty() {
            // Keep the values that are not placed yet, and mark them as placed.
            values.retain(|&target| {
                !self.outlines[target].is_frame && !std::mem::replace(&mut self.is_placed[target], true)
            });
            let column = if self.stacks_chains { 1 } else { block.size.0 };
            for &value in &values {
                block.add(value, (column, 0));
            }
            values = values.iter().flat_map(|&value| self.targets(value)).collect();
        }
        let inner = (0..self.outlines.len()).filter(|&it| self.outlines[it].parent == Some(index));
        block.add_below(self.blocks(inner.collect()), self.columns);
        block
    }

    fn blocks(&mut self, indices: Vec<usize>) -> Vec<Block> {
        let mut blocks = Vec::new();
        for index in indices {
            // Making one block may place a later one.
            if !self.is_placed[index] {
                blocks.push(self.block(index));
            }
        }
        blocks
    }
}

/// Places all the boxes but those at the side, in about `columns` columns.
fn place(outlines: &[BoxOutline], columns: usize, stacks_chains: bool) -> Block {
    let mut order: Vec<usize> = (0..outlines.len()).collect();
    // Outermost frames first, then the other frames, and then values. A value that encloses a frame is a
    // folded group.
    let encloses = |index: usize| outlines.iter().any(|outline| outline.parent == Some(index));
    order.sort_by_key(|&index| {
        (!outlines[index].is_frame && !encloses(index), outlines[index].parent.is_some())
    });
    let is_placed = outlines.iter().map(|outline| outline.is_at_side).collect();
    let mut placer = Placer { outlines, is_placed, columns, stacks_chains };
    let mut whole = Block::default();
    whole.add_below(placer.blocks(order), columns);
    whole
}

impl Grid {
    fn of(outlines: &[BoxOutline], block: &Block) -> Grid {
        let at_side: Vec<usize> = (0..outlines.len()).filter(|&index| outlines[index].is_at_side).collect();
        let first_column = usize::from(!at_side.is_empty());
        let mut grid = Grid {
            cells: vec![(0, 0); outlines.len()],
            offsets: vec![0; outlines.len()],
            widths: vec![0; first_column + block.size.0],
            heights: vec![0; block.size.1.max(first_column)],
            side_height: 0,
        };
        let members =
            block.members.iter().map(|&(index, (column, row))| (index, (first_column + column, row)));
        let mut filled: HashMap<Point, usize> = HashMap::new();
        for (index, (column, row)) in members.chain(at_side.into_iter().map(|index| (index, (0, 0)))) {
            let outline = &outlines[index];
            let offset = filled.entry((column, row)).or_default();
            grid.cells[index] = (column, row);
            grid.offsets[index] = *offset;
            grid.widths[column] = grid.widths[column].max(outline.width);
            let height = if outline.is_at_side { &mut grid.side_height } else { &mut grid.heights[row] };
            *height = (*offset + outline.height()).max(*height);
            *offset += outline.height() + STACK_GAP;
        }
        grid
    }

    /// The unwrapped grid if it fits a slide, or else the arrangement that has to shrink least.
    pub fn new(outlines: &[BoxOutline]) -> Grid {
        let widest = place(outlines, usize::MAX, false);
        let mut best = Grid::of(outlines, &widest);
        let mut best_percent = best.percent_of_slide();
        if best_percent <= 100 {
            return best;
        }
        let widths = std::iter::once(usize::MAX).chain((1..widest.size.0.min(12)).rev());
        for (columns, stacks_chains) in widths.flat_map(|columns| [(columns, false), (columns, true)]) {
            let block = place(outlines, columns, stacks_chains);
            for band_count in 1..=block.size.1.div_ceil(2).min(4) {
                let grid = Grid::of(outlines, &block.in_bands(block.size.1.div_ceil(band_count)));
                let cost =
                    LONG_ARROWS_PENALTY_PERCENT * (usize::from(band_count > 1) + usize::from(stacks_chains));
                let percent = grid.percent_of_slide().max(100) * (100 + cost) / 100;
                if percent < best_percent {
                    (best, best_percent) = (grid, percent);
                }
            }
        }
        best
    }

    fn percent_of_slide(&self) -> usize {
        let extent = |sizes: &[usize]| sizes.iter().map(|size| size + GUTTER).sum::<usize>();
        let height = extent(&self.heights).max(self.side_height);
        (100 * extent(&self.widths) / SLIDE.0).max(100 * height / SLIDE.1)
    }
}
