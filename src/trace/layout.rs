//! Places boxes on a grid, and routes arrows through the gutters between them.
//!
//! A frame stands in the row below the frame that encloses it, and a value in the column to the
//! right of what first points at it. Boxes never leave their cells, and arrows never cross a
//! box, so nothing can overlap however many there are.

use std::collections::HashMap;

pub const HEADER: usize = 26;
pub const ROW: usize = 22;
const MARGIN: usize = 16;
const LANE: usize = 10;
const STACK_GAP: usize = 14;

pub type Point = (usize, usize);

/// A box to place. Boxes refer to each other by their places in the list.
pub struct Shape {
    pub width: usize,
    pub is_frame: bool,
    pub parent: Option<usize>,
    /// What each row points at.
    pub targets: Vec<Option<usize>>,
}

impl Shape {
    pub fn height(&self) -> usize {
        HEADER + ROW * self.targets.len().max(1) + 4
    }
}

pub struct Arrow {
    pub from: usize,
    /// The row that it starts at. An arrow to the enclosing frame has none.
    pub row: Option<usize>,
    pub to: usize,
    pub points: Vec<Point>,
}

pub struct Layout {
    /// The top left corner of each box.
    pub corners: Vec<Point>,
    pub arrows: Vec<Arrow>,
    pub size: Point,
}

/// The column and the row of each box.
struct Grid<'a> {
    shapes: &'a [Shape],
    cells: Vec<Option<Point>>,
}

impl Grid<'_> {
    /// Places a frame, its values and the frames inside it. Gives the next free column.
    fn place(&mut self, index: usize, (column, row): Point) -> usize {
        self.cells[index] = Some((column, row));
        let (mut layer, mut free) = (vec![index], column);
        while !layer.is_empty() {
            free += 1;
            let pointed_at: Vec<usize> =
                layer.iter().flat_map(|&it| self.shapes[it].targets.iter().flatten().copied()).collect();
            layer.clear();
            for value in pointed_at {
                if !self.shapes[value].is_frame && self.cells[value].is_none() {
                    self.cells[value] = Some((free, row));
                    layer.push(value);
                }
            }
        }
        let mut next = column;
        for child in 0..self.shapes.len() {
            if self.shapes[child].parent == Some(index) && self.cells[child].is_none() {
                next = self.place(child, (next, row + 1));
            }
        }
        free.max(next)
    }

    fn cells(shapes: &[Shape]) -> Vec<Point> {
        let mut grid = Grid { shapes, cells: vec![None; shapes.len()] };
        let mut order: Vec<usize> = (0..shapes.len()).collect();
        order.sort_by_key(|&index| (!shapes[index].is_frame, shapes[index].parent.is_some()));
        let mut free = 0;
        for index in order {
            if grid.cells[index].is_none() {
                free = grid.place(index, (free, 0));
            }
        }
        grid.cells.into_iter().flatten().collect()
    }
}

/// The gutters in one direction. Gutter `n` comes before column, or row, `n`.
struct Gutters {
    /// In each, what the arrows of each lane lead to.
    lanes: Vec<Vec<(usize, bool)>>,
    /// The extent of each column or row.
    extents: Vec<usize>,
}

impl Gutters {
    fn new(extents: Vec<usize>) -> Gutters {
        Gutters { lanes: vec![Vec::new(); extents.len() + 1], extents }
    }

    fn reserve(&mut self, gutter: usize, key: (usize, bool)) {
        if !self.lanes[gutter].contains(&key) {
            self.lanes[gutter].push(key);
        }
    }

    fn gutter_start(&self, gutter: usize) -> usize {
        (0..gutter).map(|before| self.breadth(before) + self.extents[before]).sum()
    }

    fn breadth(&self, gutter: usize) -> usize {
        match self.lanes[gutter].len() {
            0 => MARGIN,
            lanes => 2 * MARGIN + LANE * (lanes - 1) + 4,
        }
    }

    fn lane(&self, gutter: usize, key: (usize, bool)) -> usize {
        self.gutter_start(gutter)
            + MARGIN
            + 2
            + LANE * self.lanes[gutter].iter().position(|&it| it == key).unwrap_or(0)
    }

    /// Where a column or a row starts, or for one past the last, where everything ends.
    fn start(&self, index: usize) -> usize {
        self.gutter_start(index) + self.breadth(index)
    }
}

/// The vertical gutters by which an arrow leaves one column and enters another.
fn gutters_between(from: usize, to: usize) -> (usize, usize) {
    match from.cmp(&to) {
        std::cmp::Ordering::Less => (from + 1, to),
        std::cmp::Ordering::Equal => (from + 1, from + 1),
        std::cmp::Ordering::Greater => (from, to + 1),
    }
}

pub fn arrange(shapes: &[Shape]) -> Layout {
    let cells = Grid::cells(shapes);
    let count = |axis: fn(&Point) -> usize| cells.iter().map(axis).max().map_or(0, |last| last + 1);
    let (mut widths, mut heights) = (vec![0; count(|cell| cell.0)], vec![0; count(|cell| cell.1)]);
    let (mut filled, mut offsets) = (HashMap::<Point, usize>::new(), Vec::new());
    for (shape, &(column, row)) in shapes.iter().zip(&cells) {
        let offset = filled.insert((column, row), 0).unwrap_or(0);
        filled.insert((column, row), offset + shape.height() + STACK_GAP);
        offsets.push(offset);
        widths[column] = widths[column].max(shape.width);
        heights[row] = heights[row].max(offset + shape.height());
    }

    let (mut across, mut down, mut arrows) = (Gutters::new(widths), Gutters::new(heights), Vec::new());
    for (from, shape) in shapes.iter().enumerate() {
        let pointers =
            shape.targets.iter().enumerate().filter_map(|(row, target)| Some((Some(row), (*target)?)));
        for (row, to) in pointers.chain(shape.parent.map(|parent| (None, parent))) {
            let (leaving, entering) = gutters_between(cells[from].0, cells[to].0);
            if row.is_none() {
                down.reserve(cells[from].1, (to, true));
            } else {
                [leaving, entering].into_iter().for_each(|gutter| across.reserve(gutter, (to, false)));
                (leaving != entering).then(|| down.reserve(cells[to].1, (to, false)));
            }
            arrows.push(Arrow { from, row, to, points: Vec::new() });
        }
    }

    let corners: Vec<Point> = cells
        .iter()
        .zip(offsets)
        .map(|(&(column, row), offset)| (across.start(column), down.start(row) + offset))
        .collect();
    for Arrow { from, row, to, points } in &mut arrows {
        let (source, target) = (corners[*from], corners[*to]);
        let Some(row) = *row else {
            let lane = down.lane(cells[*from].1, (*to, true));
            let (start, end) = (source.0 + 24, target.0 + 24);
            *points =
                vec![(start, source.1), (start, lane), (end, lane), (end, target.1 + shapes[*to].height())];
            continue;
        };
        let (leaving, entering) = gutters_between(cells[*from].0, cells[*to].0);
        // The two sides of a gutter use slightly different heights, so that their lines never merge.
        let side = |gutter: usize, index: usize, y: usize| match gutter > cells[index].0 {
            true => (corners[index].0 + shapes[index].width, y - 3),
            false => (corners[index].0, y + 3),
        };
        let (start, end) = (
            side(leaving, *from, source.1 + HEADER + row * ROW + ROW / 2 + 2),
            side(entering, *to, target.1 + HEADER / 2),
        );
        let (first, last) = (across.lane(leaving, (*to, false)), across.lane(entering, (*to, false)));
        *points = vec![start, (first, start.1)];
        if leaving != entering {
            let lane = down.lane(cells[*to].1, (*to, false));
            points.extend([(first, lane), (last, lane)]);
        }
        points.extend([(last, end.1), end]);
    }
    Layout { corners, arrows, size: (across.start(across.extents.len()), down.start(down.extents.len())) }
}
