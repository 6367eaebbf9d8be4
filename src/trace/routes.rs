//! Leads arrows through the gutters of a grid, so that none crosses a box and few cross each other.
//!
//! Arrows that lead to the same box share a lane. One that leads to a frame comes down on its top,
//! which keeps it clear of those that leave the frame's rows.

use super::layout::{Grid, HEADER, MARGIN, Outline, Point, ROW};

const LANE: usize = 8;
/// How far from a frame's corner an arrow meets its top or its bottom.
const INSET: usize = 22;
/// A diagram with more arrows than this keeps its first routes, as the search would be slow.
const MAX_UNTANGLED: usize = 80;

pub struct Arrow {
    pub from: usize,
    /// The row that it starts at. An arrow to the enclosing frame has none.
    pub row: Option<usize>,
    pub to: usize,
    pub points: Vec<Point>,
    leaves_on_the_right: bool,
}

pub struct Layout {
    /// The top left corner of each box.
    pub corners: Vec<Point>,
    pub arrows: Vec<Arrow>,
    pub size: Point,
}

/// The box that the arrows of a lane lead to, and whether they come from the frames inside it.
type Lane = (usize, bool);

impl Arrow {
    fn lane(&self) -> Lane {
        (self.to, self.row.is_none())
    }

    fn crossings(&self, other: &Arrow) -> usize {
        let spans = |a: usize, b: usize, at: usize| a.min(b) < at && at < a.max(b);
        let cross = |flat: &[Point], upright: &[Point]| {
            spans(flat[0].0, flat[1].0, upright[0].0) && spans(upright[0].1, upright[1].1, flat[0].1)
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
    /// `extents` are those of the columns or rows. Lanes stand in the order of their `ranks`.
    fn new(extents: &[usize], used: impl Iterator<Item = (usize, Lane)>, ranks: &[Vec<Lane>]) -> Gutters {
        let mut lanes = vec![Vec::new(); extents.len() + 1];
        for (gutter, lane) in used {
            if !lanes[gutter].contains(&lane) {
                lanes[gutter].push(lane);
            }
        }
        for (lanes, ranks) in lanes.iter_mut().zip(ranks) {
            lanes.sort_by_key(|lane| ranks.iter().position(|it| it == lane));
        }
        let mut gutters = Gutters { lanes, starts: vec![0] };
        for (gutter, extent) in extents.iter().chain([&0]).enumerate() {
            gutters.starts.push(gutters.end(gutter) + extent);
        }
        gutters
    }

    fn end(&self, gutter: usize) -> usize {
        let lanes = self.lanes[gutter].len();
        self.starts[gutter] + if lanes == 0 { MARGIN } else { 2 * MARGIN + LANE * (lanes - 1) }
    }

    fn at(&self, gutter: usize, lane: Lane) -> usize {
        self.starts[gutter]
            + MARGIN
            + LANE * self.lanes[gutter].iter().position(|&it| it == lane).unwrap_or(0)
    }
}

struct Router<'a> {
    outlines: &'a [Outline],
    grid: Grid,
    layout: Layout,
    /// The order of the lanes in each gutter: between columns, and between rows.
    lanes: [Vec<Vec<Lane>>; 2],
}

impl Router<'_> {
    /// The gutters of an arrow, in order: one beside a column, one above a row, and one beside a column.
    fn gutters(&self, arrow: &Arrow) -> (Option<usize>, Option<usize>, Option<usize>) {
        let (from, to) = (self.grid.cells[arrow.from], self.grid.cells[arrow.to]);
        if arrow.row.is_none() {
            return (None, Some(from.1), (from.1 != to.1 + 1).then_some(to.0));
        }
        let leaving = from.0 + usize::from(arrow.leaves_on_the_right);
        let entering = to.0 + usize::from(leaving > to.0);
        match self.outlines[arrow.to].is_frame {
            true => (Some(leaving), Some(to.1), None),
            false => (Some(leaving), (leaving != entering).then_some(to.1), Some(entering)),
        }
    }

    /// Works out every position from the choices of sides and lanes.
    fn route(&mut self) {
        let ways: Vec<_> =
            self.layout.arrows.iter().map(|arrow| (self.gutters(arrow), arrow.lane())).collect();
        let upright = ways.iter().flat_map(|&((first, _, last), lane)| {
            [first, last].into_iter().flatten().map(move |it| (it, lane))
        });
        let across = Gutters::new(&self.grid.widths, upright, &self.lanes[0]);
        let level = ways.iter().filter_map(|&((_, middle, _), lane)| Some((middle?, lane)));
        let down = Gutters::new(&self.grid.heights, level, &self.lanes[1]);
        let Layout { corners, arrows, size } = &mut self.layout;
        let cells = self.grid.cells.iter().zip(&self.grid.offsets);
        *corners =
            cells.map(|(&(column, row), offset)| (across.end(column), down.end(row) + offset)).collect();
        *size = (across.end(self.grid.widths.len()), down.end(self.grid.heights.len()));
        // The two sides of a gutter use slightly different heights, so that their lines never merge.
        let side = |gutter: usize, index: usize, y: usize| match gutter > self.grid.cells[index].0 {
            true => (corners[index].0 + self.outlines[index].width, corners[index].1 + y),
            false => (corners[index].0, corners[index].1 + y + 3),
        };
        for (arrow, ((first, middle, last), lane)) in arrows.iter_mut().zip(ways) {
            let (source, target, outline) =
                (corners[arrow.from], corners[arrow.to], &self.outlines[arrow.to]);
            let start = match first.zip(arrow.row) {
                Some((gutter, row)) => side(gutter, arrow.from, HEADER + row * ROW + ROW / 2 + 1),
                None => (source.0 + INSET, source.1),
            };
            let end = match last {
                Some(gutter) => side(gutter, arrow.to, HEADER / 2 - 1),
                None if arrow.row.is_none() => (target.0 + INSET, target.1 + outline.height()),
                None => (target.0 + outline.width - INSET, target.1),
            };
            let [first, last] = [(first, start), (last, end)]
                .map(|(gutter, at)| gutter.map_or(at.0, |it| across.at(it, lane)));
            let middle = middle.map_or(start.1, |gutter| down.at(gutter, lane));
            arrow.points = vec![start, (first, start.1), (first, middle), (last, middle), (last, end.1), end];
            arrow.points.dedup();
        }
        self.lanes = [across.lanes, down.lanes];
    }

    /// How often the arrows in some lanes cross any arrow.
    fn crossings(&self, lanes: &[Lane]) -> usize {
        let arrows = &self.layout.arrows;
        let involved = arrows.iter().filter(|arrow| lanes.contains(&arrow.lane()));
        involved.map(|one| arrows.iter().map(|other| one.crossings(other)).sum::<usize>()).sum()
    }

    /// Keeps a change only if it leaves the arrows in `lanes` with fewer crossings. Made twice, it is undone.
    fn try_change(&mut self, lanes: &[Lane], change: impl Fn(&mut Self)) -> bool {
        let (before, order) = (self.crossings(lanes), self.lanes.clone());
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

    /// Tries the other side for each arrow, and the other order for each two lanes side by side.
    fn untangle(&mut self) -> bool {
        let mut has_improved = false;
        for index in 0..self.layout.arrows.len() {
            let lane @ (_, encloses) = self.layout.arrows[index].lane();
            has_improved |= !encloses
                && self.try_change(&[lane], |it| it.layout.arrows[index].leaves_on_the_right ^= true);
        }
        for axis in 0..2 {
            for gutter in 0..self.lanes[axis].len() {
                for place in 1..self.lanes[axis][gutter].len() {
                    let pair = self.lanes[axis][gutter][place - 1..=place].to_vec();
                    has_improved |=
                        self.try_change(&pair, |it| it.lanes[axis][gutter].swap(place - 1, place));
                }
            }
        }
        has_improved
    }
}

pub fn arrange(outlines: &[Outline]) -> Layout {
    let (grid, mut arrows) = (Grid::new(outlines), Vec::new());
    for (from, outline) in outlines.iter().enumerate() {
        let pointers =
            outline.targets.iter().enumerate().filter_map(|(row, target)| Some((Some(row), (*target)?)));
        for (row, to) in outline.parent.map(|parent| (None, parent)).into_iter().chain(pointers) {
            let leaves_on_the_right = outlines[to].is_frame || grid.cells[from].0 <= grid.cells[to].0;
            arrows.push(Arrow { from, row, to, points: Vec::new(), leaves_on_the_right });
        }
    }
    let passes = if arrows.len() > MAX_UNTANGLED { 0 } else { 4 };
    let layout = Layout { corners: Vec::new(), arrows, size: (0, 0) };
    let mut router = Router { outlines, grid, layout, lanes: Default::default() };
    router.route();
    (0..passes).take_while(|_| router.untangle()).for_each(drop);
    router.layout
}
