//! Placing a graph in layers, after Sugiyama: every link leads down unless it closes a cycle, and takes a slot of its
//! own in each layer that it crosses, so that it passes through no box.

/// A picture with more slots is of no use to anyone, and slow to make.
const MOST_SLOTS: usize = 50_000;
const SWEEPS: usize = 12;

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

/// Between two different nodes.
pub struct Link {
    pub source: usize,
    pub target: usize,
    pub label: Size,
}

pub struct Layout {
    /// The nodes come first.
    pub slots: Vec<Slot>,
    /// By link.
    pub routes: Vec<Route>,
    /// The top and the bottom of each layer.
    pub bands: Vec<(usize, usize)>,
    pub width: usize,
}

pub struct Slot {
    pub size: Size,
    pub layer: usize,
    pub centre: usize,
    /// The slots that it is joined to in the layer above, and in the one below.
    neighbours: [Vec<usize>; 2],
}

pub struct Route {
    /// From the upper node to the lower. The second holds the label.
    pub slots: Vec<usize>,
    pub leads_up: bool,
}

/// `gap` is what stays free around a slot. `None` if the picture would be too large.
pub fn layout(nodes: &[Size], links: &[Link], gap: Size) -> Option<Layout> {
    (nodes.len() + links.len() <= MOST_SLOTS / 10).then_some(())?;
    let leads_up = closing_links(nodes.len(), links);
    let downward =
        |(link, up): (&Link, &bool)| if *up { [link.target, link.source] } else { [link.source, link.target] };
    let ends: Vec<[usize; 2]> = links.iter().zip(&leads_up).map(downward).collect();
    // Labels have the odd layers.
    let layers: Vec<usize> = ranks(nodes.len(), &ends).into_iter().map(|rank| 2 * rank).collect();
    (ends.iter().map(|[upper, lower]| layers[*lower] - layers[*upper]).sum::<usize>() <= MOST_SLOTS).then_some(())?;

    let slot = |size: Size, layer: usize| Slot { size, layer, centre: 0, neighbours: Default::default() };
    let mut slots: Vec<Slot> = nodes.iter().zip(&layers).map(|(size, layer)| slot(*size, *layer)).collect();
    let mut routes = Vec::new();
    for ((link, [upper, lower]), leads_up) in links.iter().zip(ends).zip(leads_up) {
        let first = slots.len();
        slots.push(slot(link.label, layers[upper] + 1));
        slots.extend((layers[upper] + 2..layers[lower]).map(|layer| slot(Size::default(), layer)));
        let way: Vec<usize> = [upper].into_iter().chain(first..slots.len()).chain([lower]).collect();
        for pair in way.windows(2) {
            slots[pair[0]].neighbours[1].push(pair[1]);
            slots[pair[1]].neighbours[0].push(pair[0]);
        }
        routes.push(Route { slots: way, leads_up });
    }

    let mut rows = vec![Vec::new(); layers.iter().max().map_or(0, |last| last + 1)];
    slots.iter().enumerate().for_each(|(index, slot)| rows[slot.layer].push(index));
    untangle(&slots, &mut rows);
    let centres = centres(&slots, &rows, gap.width);
    let half = |slot: &Slot| slot.size.width as f64 / 2.0;
    let left = slots.iter().zip(&centres).map(|(slot, centre)| centre - half(slot)).fold(f64::MAX, f64::min);
    slots.iter_mut().zip(centres).for_each(|(slot, centre)| slot.centre = (centre - left).ceil() as usize);
    let width = slots.iter().map(|slot| slot.centre + slot.size.width.div_ceil(2)).max().unwrap_or(0);
    Some(Layout { bands: bands(&slots, &rows, gap.height), slots, routes, width })
}

/// Of each cycle, the links that lead to an earlier node.
fn closing_links(count: usize, links: &[Link]) -> Vec<bool> {
    let mut targets = vec![Vec::new(); count];
    links.iter().for_each(|link| targets[link.source].push(link.target));
    let comes_back = |link: &Link| {
        let (mut is_seen, mut pending) = (vec![false; count], vec![link.target]);
        while let Some(node) = pending.pop().filter(|_| !is_seen[link.source]) {
            pending.extend(targets[node].iter().filter(|next| !std::mem::replace(&mut is_seen[**next], true)));
        }
        is_seen[link.source]
    };
    links.iter().map(|link| link.target < link.source && comes_back(link)).collect()
}

/// The length of the longest way down to each node.
fn ranks(count: usize, ends: &[[usize; 2]]) -> Vec<usize> {
    let (mut below, mut waiting, mut ranks) = (vec![Vec::new(); count], vec![0; count], vec![0; count]);
    for [upper, lower] in ends {
        below[*upper].push(*lower);
        waiting[*lower] += 1;
    }
    let mut ready: Vec<usize> = (0..count).filter(|node| waiting[*node] == 0).collect();
    while let Some(upper) = ready.pop() {
        for &lower in &below[upper] {
            ranks[lower] = usize::max(ranks[lower], ranks[upper] + 1);
            waiting[lower] -= 1;
            ready.extend((waiting[lower] == 0).then_some(lower));
        }
    }
    ranks
}

/// Each row's number, with the side that it has been come at from: down first, then up, and down last.
fn sweeps(rows: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..=SWEEPS)
        .flat_map(move |sweep| (0..rows).map(move |row| if sweep % 2 == 0 { (row, 0) } else { (rows - 1 - row, 1) }))
}

fn mean(of: &[usize], values: &[f64]) -> Option<f64> {
    (!of.is_empty()).then(|| of.iter().map(|slot| values[*slot]).sum::<f64>() / of.len() as f64)
}

/// Sorts each row by where its neighbours are, so that few links cross.
fn untangle(slots: &[Slot], rows: &mut [Vec<usize>]) {
    let mut places = vec![0.0; slots.len()];
    for (row, side) in sweeps(rows.len()) {
        let row = &mut rows[row];
        let wanted = |slot: &usize| mean(&slots[*slot].neighbours[side], &places).unwrap_or(places[*slot]);
        row.sort_by(|left, right| wanted(left).total_cmp(&wanted(right)));
        row.iter().enumerate().for_each(|(place, slot)| places[*slot] = (place as f64 + 0.5) / row.len() as f64);
    }
}

/// Puts each slot as near to its neighbours as the order of its row allows, by pooling those that would overlap.
fn centres(slots: &[Slot], rows: &[Vec<usize>], gap: usize) -> Vec<f64> {
    let mut centres = vec![0.0; slots.len()];
    // Last, each label goes between its two ends.
    let labels = (1..rows.len()).step_by(2).map(|row| (row, 0..2));
    for (row, sides) in sweeps(rows.len()).map(|(row, side)| (row, side..side + 1)).chain(labels) {
        // The centres if the row were packed from 0, and then for each pool the sum of its wanted shifts and its count.
        let (mut packed, mut end, mut pools) = (Vec::new(), 0, Vec::<(f64, f64)>::new());
        for &slot in &rows[row] {
            let Slot { size, neighbours, .. } = &slots[slot];
            let own = end as f64 + size.width as f64 / 2.0;
            let mut pool = (mean(&neighbours[sides.clone()].concat(), &centres).unwrap_or(centres[slot]) - own, 1.0);
            while let Some(last) = pools.pop_if(|last| last.0 / last.1 > pool.0 / pool.1) {
                pool = (last.0 + pool.0, last.1 + pool.1);
            }
            pools.push(pool);
            packed.push(own);
            end += size.width + gap;
        }
        let shifts = pools.iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count, *count as usize));
        rows[row].iter().zip(packed).zip(shifts).for_each(|((slot, own), shift)| centres[*slot] = own + shift);
    }
    centres
}

/// Links that go far to the side get more height, so that they can be told apart.
fn bands(slots: &[Slot], rows: &[Vec<usize>], gap: usize) -> Vec<(usize, usize)> {
    let mut top = 0;
    let band = |row: &Vec<usize>| {
        let own = || row.iter().map(|slot| &slots[*slot]);
        let reach = |slot: &Slot| slot.neighbours[1].iter().map(|next| slots[*next].centre.abs_diff(slot.centre)).max();
        let band = (top, top + own().map(|slot| slot.size.height).max().unwrap_or(0));
        top = band.1 + (own().filter_map(reach).max().unwrap_or(0) / 8).clamp(gap, 5 * gap);
        band
    };
    rows.iter().map(band).collect()
}
