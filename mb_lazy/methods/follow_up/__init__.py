"""What follows a solve: the ordinary day, the limits of rules, the reason for "infeasible", showing the plan."""
