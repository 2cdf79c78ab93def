"""Flows as coloured graphs: their symmetries, and maps from one flow to another."""
