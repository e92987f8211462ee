/** What the file system keeps in rows, and the rules of POSIX for who may see and change it. */
@NullMarked
package dev.berth.client.inode;

import org.jspecify.annotations.NullMarked;
