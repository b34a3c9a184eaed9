"""What the generic pages are built from: panels, menus, forms and search. ``core.views`` serves them."""

from core.pages.panels import OverviewColumn, Panel, list_panel, overview_column, panel

__all__ = ["OverviewColumn", "Panel", "list_panel", "overview_column", "panel"]
