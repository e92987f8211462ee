package dev.berth;

/** Why an operation failed, in the terms of POSIX. Later releases may add codes. */
public enum Errno {
  /** Only the owner or the superuser may do this. */
  EPERM,
  /** There is no such file, directory or volume. */
  ENOENT,
  /** The store failed. A change may or may not have taken effect. */
  EIO,
  /** An extended attribute is too large. */
  E2BIG,
  /** The file is closed, or was not opened for this. */
  EBADF,
  /** The mode or ACL, or the store itself, denies access. */
  EACCES,
  /** Something is in use. */
  EBUSY,
  /** The name or volume exists. */
  EEXIST,
  /** A directory cannot be renamed without a look at all below it. Move its entries instead. */
  EXDEV,
  /** A directory is needed. */
  ENOTDIR,
  /** A directory will not do. */
  EISDIR,
  /** An argument makes no sense. */
  EINVAL,
  /** The file would pass the largest size. */
  EFBIG,
  /** The store, or a file's room for extended attributes, is full. */
  ENOSPC,
  /** A bucket would pass its quota. */
  EDQUOT,
  /** The tree is a snapshot, or was opened only to be read. */
  EROFS,
  /** A name or path is too long. */
  ENAMETOOLONG,
  /** A file has too many locks. */
  ENOLCK,
  /** The directory has entries. */
  ENOTEMPTY,
  /** A path leads through too many symbolic links. */
  ELOOP,
  /** There is no such extended attribute. */
  ENODATA,
  /** Stored bytes are damaged or missing. The message names the object. */
  EBADMSG,
  /** The request, store or stored format is not supported. */
  ENOTSUP,
  /** The file behind an id has been removed. */
  ESTALE,
  /** The file has changed since the caller saw it, so nothing was done. */
  ECANCELED
}
