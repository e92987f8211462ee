/**
 * What archive, restore and verify share whichever side a tree is on: paths, metadata, data with
 * holes, ordered parallel work, and maps that may outgrow the heap. Not API.
 */
@NullMarked
package dev.berth.archive.tree;

import org.jspecify.annotations.NullMarked;
