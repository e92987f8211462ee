/**
 * Multipart uploads. They live in a hidden directory, so any node can take any request, and they
 * outlive the process. Below {@code <bucket's inode number>}:
 *
 * <ul>
 *   <li>{@code index} is a versioned key space. An upload is one version of its key there, so
 *       uploads list as versions do.
 *   <li>{@code <nonce>} holds an upload's parts by number, and at last its {@link Ending}.
 * </ul>
 */
@NullMarked
package dev.berth.gateway.uploads;

import org.jspecify.annotations.NullMarked;
