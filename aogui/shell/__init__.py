"""The application, its main window and menus, the theme, help and crash reports."""
