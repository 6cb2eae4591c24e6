package passes

import (
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// A labelGraph says where the labels that are typed ⋆ come from. Solving it gives bounds on each.
type labelGraph struct {
	meter *source.Meter
	nodes source.List[node]
	edges source.List[edge]
	// constants has the node for each label that flows into a choice.
	constants map[label.Label]nodeID
	// budget is the number of nodes, edges and parts of types that may still be worked on.
	budget int
	// unvisited has the nodes that are known to be tracked, but whose sources are still to be looked at.
	unvisited []nodeID
}

// A nodeID names a label that is known only at run time. Zero stands for no label at all, which is low.
type nodeID int32

// A node is a label. It is either the join of its sources and a constant, or a choice of one of its sources.
type node struct {
	choice bool
	// tracked is set if the run has to have the label exactly.
	tracked bool
	queued  bool
	// merged is the node that this choice was made one with, or zero.
	merged nodeID
	// sources and targets are the first edges in and out. They are set when the graph is solved.
	sources, targets edgeID
	constant         label.Label
	// Whatever label the node has in any run flows to most, and least flows to it.
	least, most label.Label
}

// An edgeID is one more than the index of an edge, or zero for none.
type edgeID int32

type edge struct {
	from, to               nodeID
	nextSource, nextTarget edgeID
}

// overBudget is the panic with which the analysis gives up. The program is then left as it is.
type overBudget struct{}

func (g *labelGraph) spend(n int) {
	g.meter.Work(n)
	g.budget -= n
	if g.budget < 0 {
		panic(overBudget{})
	}
}

func (g *labelGraph) add(n node) nodeID {
	g.spend(1)
	if g.nodes.Len() == 0 {
		g.nodes.Expect(g.meter, 15)
		g.edges.Expect(g.meter, 15)
		g.nodes.Add(g.meter, node{})
	}
	g.nodes.Add(g.meter, n)
	return nodeID(g.nodes.Len() - 1)
}

// flow adds a source to a node. For a choice, the source zero means that the label can be low.
func (g *labelGraph) flow(from, to nodeID) {
	g.spend(1)
	g.edges.Add(g.meter, edge{from: from, to: to})
}

// join returns a new node for the join of a constant and some other nodes.
func (g *labelGraph) join(constant label.Label, sources ...nodeID) nodeID {
	id := g.add(node{constant: constant})
	for _, from := range sources {
		if from != 0 {
			g.flow(from, id)
		}
	}
	return id
}

// choice returns a new node that has the label of any one of its sources.
func (g *labelGraph) choice(sources ...nodeID) nodeID {
	id := g.add(node{choice: true})
	for _, from := range sources {
		g.flow(from, id)
	}
	return id
}

func (g *labelGraph) constant(l label.Label) nodeID {
	if l == label.Low {
		return 0
	}
	if g.constants[l] == 0 {
		g.meter.Take(48)
		source.Put(&g.constants, l, g.join(l))
	}
	return g.constants[l]
}

// find returns the node that stands for all those that id was merged with.
func (g *labelGraph) find(id nodeID) nodeID {
	root := id
	for g.nodes.At(int(root)).merged != 0 {
		root = g.nodes.At(int(root)).merged
	}
	for id != root {
		n := g.nodes.At(int(id))
		id, n.merged = n.merged, root
	}
	return root
}

func (g *labelGraph) at(id nodeID) *node { return g.nodes.At(int(g.find(id))) }

func (g *labelGraph) edge(id edgeID) *edge { return g.edges.At(int(id) - 1) }

// merge makes two choices one.
func (g *labelGraph) merge(a, b nodeID) {
	if (a == 0) != (b == 0) { // Two values of one type have ⋆ in the same places, so this does not happen.
		panic(overBudget{})
	}
	if a != 0 && g.find(a) != g.find(b) {
		g.at(b).merged = g.find(a)
	}
}

// solve finds the bounds of every node. A node that no value ever reaches is left with least above most.
func (g *labelGraph) solve() {
	for i, e := range g.edges.All() {
		e.from, e.to = g.find(e.from), g.find(e.to)
		from, to := g.at(e.from), g.at(e.to)
		e.nextTarget, from.targets = from.targets, edgeID(i+1)
		e.nextSource, to.sources = to.sources, edgeID(i+1)
	}
	queue := source.Make[nodeID](g.meter, g.nodes.Len())[:0]
	for i := g.nodes.Len() - 1; i >= 0; i-- { // So the first nodes are taken first.
		n := g.nodes.At(i)
		n.least, n.most = n.constant, n.constant
		if n.choice || n.sources != 0 {
			n.least = label.High
		}
		if n.merged == 0 {
			n.queued, queue = true, append(queue, nodeID(i))
		}
	}
	// Each bound moves one way, by whole tags, so a node is queued a bounded number of times.
	for len(queue) > 0 {
		n := g.nodes.At(int(queue[len(queue)-1]))
		queue, n.queued = queue[:len(queue)-1], false
		for id := n.targets; id != 0; id = g.edge(id).nextTarget {
			to := g.edge(id).to
			target := g.nodes.At(int(to))
			if g.update(target, n) && !target.queued {
				target.queued, queue = true, append(queue, to)
			}
		}
	}
}

// update takes account of the bounds of one of a node's sources, and reports whether the node's own changed.
func (g *labelGraph) update(n, from *node) bool {
	g.meter.Work(1)
	least, most := n.least&from.least, n.most|from.most
	if !n.choice {
		least = n.constant
		for id := n.sources; id != 0; id = g.edge(id).nextSource {
			g.spend(1)
			least |= g.nodes.At(int(g.edge(id).from)).least
		}
	}
	changed := least != n.least || most != n.most
	n.least, n.most = least, most
	return changed
}

// exact returns the label of a node, if that is the same in every run.
func (g *labelGraph) exact(id nodeID) (label.Label, bool) {
	if id == 0 {
		return label.Low, true
	}
	n := g.at(id)
	return n.most, n.most.FlowsTo(n.least)
}

func (g *labelGraph) isTracked(id nodeID) bool { return id != 0 && g.at(id).tracked }

// track says that the run needs a label exactly. So it needs the labels that this one is made from, unless
// they are known already.
func (g *labelGraph) track(id nodeID) {
	g.markTracked(id)
	for len(g.unvisited) > 0 {
		id := g.unvisited[len(g.unvisited)-1]
		g.unvisited = g.unvisited[:len(g.unvisited)-1]
		n := g.at(id)
		if _, known := g.exact(id); known && !n.choice {
			continue
		}
		for e := n.sources; e != 0; e = g.edge(e).nextSource {
			g.meter.Work(1)
			from := g.edge(e).from
			// A join can add a known label as a constant. A choice has no instruction to do so, so its sources must.
			if _, known := g.exact(from); n.choice || !known {
				g.markTracked(from)
			}
		}
	}
}

func (g *labelGraph) markTracked(id nodeID) {
	if id != 0 && !g.at(id).tracked {
		g.at(id).tracked = true
		g.unvisited = source.Append(g.meter, g.unvisited, id)
	}
}

// knownPart returns what the instruction for a join has to add to the labels that it is given at run time.
func (g *labelGraph) knownPart(id nodeID) label.Label {
	if !g.isTracked(id) {
		return label.Low
	}
	if l, known := g.exact(id); known {
		return l
	}
	n := g.at(id)
	l := n.constant
	for e := n.sources; e != 0; e = g.edge(e).nextSource {
		from := g.edge(e).from
		if part, known := g.exact(from); known {
			l |= part
		}
	}
	return l
}
