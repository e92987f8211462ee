/**
 * Unfinished multipart uploads, kept as files in a hidden directory so that they outlast the
 * process: {@code <bucket's inode number>/<upload id>/<part number>}.
 */
@NullMarked
package dev.berth.gateway.uploads;

import org.jspecify.annotations.NullMarked;
