// Between the edges of a graph and the arcs of its adjacency lists.
#include "support/views.cuh"

struct Edges {
  const Index* tail;
  const Index* head;
  const double* weight;
};

// `edge` comes in as the edge of each arc if the graph is directed, and else as its half-edge.
KERNEL void describe_arcs(Count arcs, Edges edges, bool directed, Index* edge, Index* head,
                          double* weight) {
  FOR_EACH(arc, arcs) {
    const bool backwards = !directed && edge[arc] % 2;
    const Index e = edge[arc] >> !directed;
    edge[arc] = e;
    head[arc] = (backwards ? edges.tail : edges.head)[e];
    weight[arc] = edges.weight[e];
  }
}

// `entered_by` comes in as the arc that enters each vertex, and leaves as its edge. Any number
// that is not an arc gives -1.
KERNEL void resolve_parents(Count vertices, Csr arcs, Edges edges, Index* entered_by,
                            Index* parent) {
  const Count num_arcs = arcs.offsets[vertices];
  FOR_EACH(v, vertices) {
    const Index arc = entered_by[v], e = arc >= 0 && arc < num_arcs ? arcs.edge[arc] : -1;
    entered_by[v] = e;
    parent[v] = e < 0 ? -1 : edges.tail[e] ^ edges.head[e] ^ Index(v);
  }
}

EXPORT(describe_arcs)
EXPORT(resolve_parents)
