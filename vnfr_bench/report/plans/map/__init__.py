"""The map of a plan, as a figure (``figure.py``) and for the page's script (``page_data.py``).

Both take the places of the sites from ``layout.py``, every shape, colour and text of the key from
``symbols.py``, and the marks of the whole plan from ``overview.py``. Each does its own painting
and places its own names, as that depends on its fonts, and on the page on the zoom.
"""
