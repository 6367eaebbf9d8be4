//! Routes arrows through the gutters of a grid, so that none crosses a box and few cross each other.
//!
//! A gutter is the gap between two columns or two rows, and is divided into parallel lanes. Arrows to the
//! same box share a lane. An arrow from a row to a frame ends on the frame's top, which keeps it clear of
//! the arrows that leave the frame's rows.

use super::layout::{BoxOutline, Grid, HEADER, MARGIN, Point, ROW, Target};

/// The distance between neighbouring lanes.
const LANE_SPACING: usize = 8;
/// How far from a frame's corner an arrow meets its top or its bottom.
const INSET: usize = 22;
/// A diagram with more arrows than this keeps its first routes, as the search would be slow.
const MAX_ARROWS_TO_UNTANGLE: usize = 40;

pub struct Arrow {
    pub from: usize,
    /// The row that it starts at. An arrow to the enclosing frame has none.
    pub row: Option<usize>,
    pub to: Target,
    pub points: Vec<Point>,
    leaves_on_the_right: bool,
}

pub struct Layout {
    /// The top left corner of each box.
    pub corners: Vec<Point>,
    pub arrows: Vec<Arrow>,
    pub size: Point,
}

/// Identifies a lane by its arrows: the box that they lead to, and their kind. That is `true` for arrows
/// from a frame to its enclosing frame, and `false` for arrows that start at a row.
type Lane = (Target, bool);

impl Arrow {
    fn lane(&self) -> Lane {
        (self.to, self.row.is_none())
    }

    fn crossings(&self, other: &Arrow) -> usize {
        let spans = |a: usize, b: usize, at: usize| a.min(b) < at && at < a.max(b);
        let cross = |horizontal: &[Point], vertical: &[Point]| {
            spans(horizontal[0].0, horizontal[1].0, vertical[0].0)
                && spans(vertical[0].1, vertical[1].1, horizontal[0].1)
        };
        let pairs = self.points.windows(2).flat_map(|one| other.points.windows(2).map(move |two| (one, two)));
        pairs.filter(|(one, two)| cross(one, two) || cross(two, one)).count()
    }
}

/// The gutters in one direction. Gutter `n` comes before column, or row, `n`.
struct Gutters {
    lanes: Vec<Vec<Lane>>,
    /// Where each gutter starts, and then where the last one ends.
    starts: Vec<usize>,
}

impl Gutters {
    /// `extents` are the widths of the columns, or the heights of the rows. `used` gives each lane with its
    /// gutter. `earlier` has each gutter's lanes from the previous routing, whose order is kept.
    fn new(extents: &[usize], used: impl Iterator<Item = (usize, Lane)>, earlier: &[Vec<Lane>]) -> Gutters {
        let mut lanes = vec![Vec::new(); extents.len() + 1];
        for (gutter, lane) in used {
            if !lanes[gutter].contains(&lane) {
                lanes[gutter].push(lane);
            }
        }
        for (lanes, earlier) in lanes.iter_mut().zip(earlier) {
            lanes.sort_by_key(|lane| earlier.iter().position(|it| it == lane));
        }
        let mut gutters = Gutters { lanes, starts: vec![0] };
        for (gutter, extent) in extents.iter().chain([&0]).enumerate() {
            gutters.starts.push(gutters.end(gutter) + extent);
        }
        gutters
    }

    fn end(&self, gutter: usize) -> usize {
        let lanes = self.lanes[gutter].len();
        self.starts[gutter] + if lanes == 0 { MARGIN } else { 2 * MARGIN + LANE_SPACING * (lanes - 1) }
    }

    /// The coordinate of a lane.
    fn at(&self, gutter: usize, lane: Lane) -> usize {
        self.starts[gutter]
            + MARGIN
            + LANE_SPACING * self.lanes[gutter].iter().position(|&it| it == lane).unwrap_or(0)
    }
}

struct Router<'a> {
    outlines: &'a [BoxOutline],
    grid: Grid,
    layout: Layout,
    /// The order of the lanes in each gutter: between columns, and between rows.
    lanes: [Vec<Vec<Lane>>; 2],
}

impl Router<'_> {
    /// The gutters that an arrow runs along, in order: vertical, horizontal, vertical. It may skip any of
    /// them.
    fn gutters(&self, arrow: &Arrow) -> (Option<usize>, Option<usize>, Option<usize>) {
        let from = self.grid.cells[arrow.from];
        let to = self.grid.cells[arrow.to.index];
        if arrow.row.is_none() {
            let is_just_below = from.1 == to.1 + 1 && self.is_lowest_in_cell(arrow.to.index);
            // From the top of a later band, the way down is on the right of the enclosing frame.
            let is_in_later_band = from.1 <= to.1 && from.0 > to.0;
            return (None, Some(from.1), (!is_just_below).then_some(to.0 + usize::from(is_in_later_band)));
        }
        let leaving = from.0 + usize::from(arrow.leaves_on_the_right);
        let entering = to.0 + usize::from(leaving > to.0);
        if self.outlines[arrow.to.index].is_frame {
            (Some(leaving), Some(to.1), None)
        } else {
            (Some(leaving), (leaving != entering).then_some(to.1), Some(entering))
        }
    }

    fn is_lowest_in_cell(&self, index: usize) -> bool {
        let Grid { cells, offsets, .. } = &self.grid;
        cells.iter().zip(offsets).all(|(cell, offset)| *cell != cells[index] || *offset <= offsets[index])
    }

    /// Works out every position from the choices of sides and lanes.
    fn route(&mut self) {
        let paths: Vec<_> =
            self.layout.arrows.iter().map(|arrow| (self.gutters(arrow), arrow.lane())).collect();
        let vertical = paths.iter().flat_map(|&((first, _, last), lane)| {
            [first, last].into_iter().flatten().map(move |gutter| (gutter, lane))
        });
        let column_gutters = Gutters::new(&self.grid.widths, vertical, &self.lanes[0]);
        let horizontal = paths.iter().filter_map(|&((_, middle, _), lane)| Some((middle?, lane)));
        let row_gutters = Gutters::new(&self.grid.heights, horizontal, &self.lanes[1]);
        let Layout { corners, arrows, size } = &mut self.layout;
        let cells = self.grid.cells.iter().zip(&self.grid.offsets);
        *corners = cells
            .map(|(&(column, row), offset)| (column_gutters.end(column), row_gutters.end(row) + offset))
            .collect();
        let side_bottom = row_gutters.end(0) + self.grid.side_height + MARGIN;
        let height = row_gutters.end(self.grid.heights.len()).max(side_bottom);
        *size = (column_gutters.end(self.grid.widths.len()), height);
        // The point where an arrow in `gutter` meets the side of a box, `y` below its top. On a left side
        // it is a little lower, so that the lines of two boxes that face each other do not overlap.
        let side = |gutter: usize, index: usize, y: usize| {
            let (left, top) = corners[index];
            if gutter > self.grid.cells[index].0 {
                (left + self.outlines[index].width, top + y)
            } else {
                (left, top + y + 3)
            }
        };
        for (arrow, ((first, middle, last), lane)) in arrows.iter_mut().zip(paths) {
            let source = corners[arrow.from];
            let target = corners[arrow.to.index];
            let outline = &self.outlines[arrow.to.index];
            let middle_of = |row: usize| HEADER + row * ROW + ROW / 2 + 1;
            let start = match first.zip(arrow.row) {
                Some((gutter, row)) => side(gutter, arrow.from, middle_of(row)),
                None => (source.0 + INSET, source.1),
            };
            let end = match last {
                Some(gutter) => side(gutter, arrow.to.index, arrow.to.row.map_or(HEADER / 2 - 1, middle_of)),
                None if arrow.row.is_none() => (target.0 + INSET, target.1 + outline.height()),
                None => (target.0 + outline.width - INSET, target.1),
            };
            // From here on, `first` and `last` are x coordinates, and `middle` is a y coordinate.
            let [first, last] = [(first, start), (last, end)]
                .map(|(gutter, point)| gutter.map_or(point.0, |gutter| column_gutters.at(gutter, lane)));
            let middle = middle.map_or(start.1, |gutter| row_gutters.at(gutter, lane));
            arrow.points = vec![start, (first, start.1), (first, middle), (last, middle), (last, end.1), end];
            arrow.points.dedup();
        }
        self.lanes = [column_gutters.lanes, row_gutters.lanes];
    }

    /// How often the arrows in some lanes cross any arrow.
    fn crossings(&self, lanes: &[Lane]) -> usize {
        let arrows = &self.layout.arrows;
        let involved = arrows.iter().filter(|arrow| lanes.contains(&arrow.lane()));
        involved.map(|one| arrows.iter().map(|other| one.crossings(other)).sum::<usize>()).sum()
    }

    /// Applies `change`, and keeps it only if the arrows in `lanes` then have fewer crossings. `change`
    /// must undo itself when it is applied a second time.
    fn try_change(&mut self, lanes: &[Lane], change: impl Fn(&mut Self)) -> bool {
        let before = self.crossings(lanes);
        let order = self.lanes.clone();
        if before == 0 {
            return false;
        }
        change(self);
        self.route();
        let is_better = self.crossings(lanes) < before;
        if !is_better {
            change(self);
            self.lanes = order;
            self.route();
        }
        is_better
    }

    /// Tries the other side for each arrow, and swapping each pair of neighbouring lanes. Returns whether
    /// any change helped.
    fn untangle(&mut self) -> bool {
        let mut has_improved = false;
        for index in 0..self.layout.arrows.len() {
            let lane @ (_, encloses) = self.layout.arrows[index].lane();
            if !encloses {
                let switch_side = |router: &mut Self| router.layout.arrows[index].leaves_on_the_right ^= true;
                has_improved |= self.try_change(&[lane], switch_side);
            }
        }
        for axis in 0..2 {
            for gutter in 0..self.lanes[axis].len() {
                for position in 1..self.lanes[axis][gutter].len() {
                    let pair = self.lanes[axis][gutter][position - 1..=position].to_vec();
                    let swap = |router: &mut Self| router.lanes[axis][gutter].swap(position - 1, position);
                    has_improved |= self.try_change(&pair, swap);
                }
            }
        }
        has_improved
    }
}

/// Places the boxes, and routes their arrows.
pub fn arrange(outlines: &[BoxOutline]) -> Layout {
    let grid = Grid::new(outlines);
    let mut arrows = Vec::new();
    for (from, outline) in outlines.iter().enumerate() {
        let pointers =
            outline.targets.iter().enumerate().filter_map(|(row, target)| Some((Some(row), (*target)?)));
        for (row, to) in
            outline.parent.map(|parent| (None, Target::whole(parent))).into_iter().chain(pointers)
        {
            let leaves_on_the_right =
                outlines[to.index].is_frame || grid.cells[from].0 <= grid.cells[to.index].0;
            arrows.push(Arrow { from, row, to, points: Vec::new(), leaves_on_the_right });
        }
    }
    let passes = if arrows.len() > MAX_ARROWS_TO_UNTANGLE { 0 } else { 4 };
    let layout = Layout { corners: Vec::new(), arrows, size: (0, 0) };
    let mut router = Router { outlines, grid, layout, lanes: Default::default() };
    router.route();
    for _ in 0..passes {
        if !router.untangle() {
            break;
        }
    }
    router.layout
}
