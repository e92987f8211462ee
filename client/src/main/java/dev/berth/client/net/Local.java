package dev.berth.client.net;

/** What all connections of one node share. */
record Local(long node, EventLoop loop, Secret secret, Limits limits) {}
