"""Exact variables: plan for the scenarios so far, find a worse one, and add a copy of the second stage for it."""
