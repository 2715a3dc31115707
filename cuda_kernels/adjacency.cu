// Between the edges of a graph and the arcs of its adjacency lists.
#include "portable.cuh"

// `edge` comes in as the edge of each arc if the graph is directed, and else as its half-edge.
KERNEL void describe_arcs(Count arcs, const Index* edge_tail, const Index* edge_head,
                          const double* edge_weight, bool directed, Index* edge, Index* head,
                          double* weight) {
  FOR_EACH(arc, arcs) {
    const bool backwards = !directed && edge[arc] % 2;
    const Index e = edge[arc] >> !directed;
    edge[arc] = e;
    head[arc] = (backwards ? edge_tail : edge_head)[e];
    weight[arc] = edge_weight[e];
  }
}

// `entered_by` comes in as the arc that enters each vertex, and leaves as its edge. Any number
// that is not an arc gives -1.
KERNEL void resolve_parents(Count vertices, Count arcs, const Index* arc_edge,
                            const Index* edge_tail, const Index* edge_head, Index* entered_by,
                            Index* parent) {
  FOR_EACH(v, vertices) {
    const Index arc = entered_by[v], e = arc >= 0 && arc < arcs ? arc_edge[arc] : -1;
    entered_by[v] = e;
    parent[v] = e < 0 ? -1 : edge_tail[e] ^ edge_head[e] ^ Index(v);
  }
}

EXPORT(describe_arcs)
EXPORT(resolve_parents)
