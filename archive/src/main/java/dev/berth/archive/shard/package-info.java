/**
 * Splits a tree among several processes. A split is a list of cuts in the order of the walk, so
 * each shard has one run of neighbouring entries, and only the directories that hold a cut are
 * shared. Every path lies between some two cuts: a split that has grown old is uneven, never wrong.
 */
@NullMarked
package dev.berth.archive.shard;

import org.jspecify.annotations.NullMarked;
