"""The paper's state graph: a level for each order, and a path for each plan."""
