/**
 * Reads and writes tar streams: ustar, GNU and pax, with sparse files, extended attributes and
 * ACLs. Commons Compress supplies the header fields' codecs and the decompressors. Its own tar
 * streams are not used, because they turn pax records into UTF-8 text, which ruins raw names and
 * binary attributes, and cannot write holes. Not API.
 */
@NullMarked
package dev.berth.archive.tar;

import org.jspecify.annotations.NullMarked;
