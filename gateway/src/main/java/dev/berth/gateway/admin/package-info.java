/**
 * The volume as a whole under {@code /_volume}: who the caller is, the nodes, and snapshots. {@link
 * dev.berth.gateway.admin.VolumeApi} lists the routes. Keys and errors are as in the file API.
 */
@NullMarked
package dev.berth.gateway.admin;

import org.jspecify.annotations.NullMarked;
