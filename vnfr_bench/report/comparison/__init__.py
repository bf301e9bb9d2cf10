"""Folders of ``task=plan`` side by side: what each option costs against the first."""
