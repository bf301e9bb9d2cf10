"""For many failures or few sites: the groups, which meet only in the purchases, one by one."""
