"""The discrete branch-reduce-and-bound search of Nguyen, Vu, Juntti and Tran. See docs/paper.md."""
