"""What the methods that run on cvxpy and Clarabel share."""
