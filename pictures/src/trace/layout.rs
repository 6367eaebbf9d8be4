//! Places boxes on a grid. `routes` then routes the arrows through the gutters between its cells.
//!
//! A frame goes below the frame that encloses it. A value goes in a column to the right of the first box
//! that points at it. Boxes never leave their cells, so they cannot overlap.

use std::collections::HashMap;

/// The height of a box's title. All lengths here are in pixels.
pub const HEADER: usize = 24;
pub const ROW: usize = 21;
pub const MARGIN: usize = 14;
const STACK_GAP: usize = 10;
/// The size that a diagram should fit, which suits a slide. Frames wrap onto further rows to fit it.
const SLIDE: Point = (1050, 790);
/// About how much a gutter adds to a column or a row.
const GUTTER: usize = 40;

pub type Point = (usize, usize);

/// What the layout needs to know about a box. Boxes refer to each other by their indices in the list.
#[derive(PartialEq)]
pub struct BoxOutline {
    pub width: usize,
    pub is_frame: bool,
    pub parent: Option<usize>,
    /// What each row points at.
    pub targets: Vec<Option<usize>>,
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
}

impl Placer<'_> {
    fn targets(&self, index: usize) -> impl Iterator<Item = usize> {
        self.outlines[index].targets.iter().flatten().copied()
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
            let column = block.size.0;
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

impl Grid {
    fn with_columns(outlines: &[BoxOutline], columns: usize) -> Grid {
        let mut order: Vec<usize> = (0..outlines.len()).collect();
        // Outermost frames first, then the other frames, and then values.
        order.sort_by_key(|&index| (!outlines[index].is_frame, outlines[index].parent.is_some()));
        let mut placer = Placer { outlines, is_placed: vec![false; outlines.len()], columns };
        let mut whole = Block::default();
        whole.add_below(placer.blocks(order), columns);

        let cells = vec![(0, 0); outlines.len()];
        let offsets = vec![0; outlines.len()];
        let mut grid = Grid { cells, offsets, widths: vec![0; whole.size.0], heights: vec![0; whole.size.1] };
        let mut filled: HashMap<Point, usize> = HashMap::new();
        for (index, (column, row)) in whole.members {
            let outline = &outlines[index];
            let offset = filled.entry((column, row)).or_default();
            grid.cells[index] = (column, row);
            grid.offsets[index] = *offset;
            grid.widths[column] = grid.widths[column].max(outline.width);
            grid.heights[row] = grid.heights[row].max(*offset + outline.height());
            *offset += outline.height() + STACK_GAP;
        }
        grid
    }

    /// The widest grid that fits a slide or, if none fits, the grid that has to shrink least.
    pub fn new(outlines: &[BoxOutline]) -> Grid {
        let widest = Grid::with_columns(outlines, usize::MAX);
        if widest.percent_of_slide() <= 100 {
            return widest;
        }
        let narrower =
            (2..widest.widths.len().min(12)).rev().map(|columns| Grid::with_columns(outlines, columns));
        let best = narrower.min_by_key(|grid| grid.percent_of_slide().max(100));
        best.filter(|grid| grid.percent_of_slide() < widest.percent_of_slide()).unwrap_or(widest)
    }

    fn percent_of_slide(&self) -> usize {
        let extent = |sizes: &[usize]| sizes.iter().map(|size| size + GUTTER).sum::<usize>();
        (100 * extent(&self.widths) / SLIDE.0).max(100 * extent(&self.heights) / SLIDE.1)
    }
}
