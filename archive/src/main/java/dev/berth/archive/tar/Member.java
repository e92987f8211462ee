package dev.berth.archive.tar;

import dev.berth.Bytes;
import dev.berth.archive.tree.Metadata;
import java.util.Optional;

/**
 * One entry of a tar stream.
 *
 * @param name the path as the stream has it, which may be hostile
 * @param hardLinkTo the earlier member that this is another name of
 * @param flaw what could not be understood, if the metadata is therefore incomplete
 */
public record Member(
    Bytes name, Metadata metadata, Optional<Bytes> hardLinkTo, Optional<String> flaw) {}
