"""The Plotly builders: one module a topic, each declaring its Views."""
