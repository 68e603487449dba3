#!lua
-- Does nothing. As it declares no flags, Redis refuses it wherever it would refuse a commit: when full, or on a replica.
-- KEYS  none, or any one to be routed by
return 1
