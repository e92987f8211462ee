package dev.berth.gateway.checksum;

/** What the checksum of an object is taken over, under S3's names. */
public enum ChecksumType {
  /** The checksums of its parts. */
  COMPOSITE,
  /** Its bytes. */
  FULL_OBJECT
}
