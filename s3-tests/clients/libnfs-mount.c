/*
 * Mounts an NFS export through libnfs, so that unchanged programs can use that client.
 *
 *   libnfs-mount URL MOUNTPOINT     in the foreground, until it is unmounted
 *
 * Nothing is cached. Files are opened with O_SYNC, since libnfs does not keep unstable writes to
 * send them again.
 */
#define FUSE_USE_VERSION 31
#include <errno.h>
#include <fcntl.h>
#include <fuse3/fuse.h>
#include <stdio.h>
#include <sys/time.h>

#include <nfsc/libnfs.h>

static struct nfs_context *nfs;

static struct nfsfh *handle(struct fuse_file_info *file) { return (struct nfsfh *)file->fh; }

static void *on_init(struct fuse_conn_info *connection, struct fuse_config *config) {
  config->use_ino = 1;
  config->attr_timeout = 0;
  config->direct_io = 1; /* Else the kernel cuts writes at its pages. */
  return NULL;
}

static int on_getattr(const char *path, struct stat *out, struct fuse_file_info *file) {
  struct nfs_stat_64 in;
  int status = nfs_lstat64(nfs, path, &in);
  if (status == 0) {
    *out = (struct stat){
        .st_ino = in.nfs_ino, .st_mode = in.nfs_mode, .st_nlink = in.nfs_nlink,
        .st_uid = in.nfs_uid, .st_gid = in.nfs_gid,
        .st_size = in.nfs_size, .st_blocks = in.nfs_blocks,
        .st_atim = {in.nfs_atime, in.nfs_atime_nsec},
        .st_mtim = {in.nfs_mtime, in.nfs_mtime_nsec},
        .st_ctim = {in.nfs_ctime, in.nfs_ctime_nsec}};
  }
  return status;
}

static int on_readdir(const char *path, void *page, fuse_fill_dir_t add, off_t offset,
                      struct fuse_file_info *file, enum fuse_readdir_flags flags) {
  struct nfsdir *directory;
  int status = nfs_opendir(nfs, path, &directory);
  if (status == 0) {
    for (struct nfsdirent *entry; (entry = nfs_readdir(nfs, directory));) {
      add(page, entry->name, NULL, 0, 0);
    }
    nfs_closedir(nfs, directory);
  }
  return status;
}

static int on_mknod(const char *path, mode_t mode, dev_t device) {
  if (!S_ISREG(mode)) return nfs_mknod(nfs, path, mode, device);
  struct nfsfh *file;
  int status = nfs_create(nfs, path, O_EXCL, mode & 07777, &file);
  return status ? status : nfs_close(nfs, file);
}

static int on_open(const char *path, struct fuse_file_info *file) {
  return nfs_open(nfs, path, (file->flags & (O_ACCMODE | O_TRUNC)) | O_SYNC,
                  (struct nfsfh **)&file->fh);
}

static int on_read(const char *path, char *data, size_t size, off_t at, struct fuse_file_info *file) {
  return nfs_pread(nfs, handle(file), at, size, data);
}

static int on_write(const char *path, const char *data, size_t size, off_t at,
                    struct fuse_file_info *file) {
  return nfs_pwrite(nfs, handle(file), at, size, (void *)data);
}

static int on_release(const char *path, struct fuse_file_info *file) {
  return nfs_close(nfs, handle(file));
}

/* libnfs sets both times or neither, so one that is left out becomes the present. */
static int on_utimens(const char *path, const struct timespec wanted[2], struct fuse_file_info *file) {
  struct timeval times[2];
  for (int i = 0; i < 2; i++) {
    times[i] = (struct timeval){wanted[i].tv_sec, wanted[i].tv_nsec / 1000};
    if (wanted[i].tv_nsec == UTIME_NOW || wanted[i].tv_nsec == UTIME_OMIT) gettimeofday(&times[i], NULL);
  }
  return nfs_lutimes(nfs, path, times);
}

static int on_chmod(const char *path, mode_t mode, struct fuse_file_info *file) {
  return nfs_lchmod(nfs, path, mode & 07777);
}

static int on_chown(const char *path, uid_t uid, gid_t gid, struct fuse_file_info *file) {
  return nfs_lchown(nfs, path, uid, gid);
}

static int on_truncate(const char *path, off_t size, struct fuse_file_info *file) {
  return nfs_truncate(nfs, path, size);
}

static int on_rename(const char *from, const char *to, unsigned flags) {
  return flags ? -EINVAL : nfs_rename(nfs, from, to);
}

static int on_readlink(const char *path, char *to, size_t size) { return nfs_readlink(nfs, path, to, size); }
static int on_mkdir(const char *path, mode_t mode) { return nfs_mkdir2(nfs, path, mode); }
static int on_unlink(const char *path) { return nfs_unlink(nfs, path); }
static int on_rmdir(const char *path) { return nfs_rmdir(nfs, path); }
static int on_symlink(const char *target, const char *path) { return nfs_symlink(nfs, target, path); }
static int on_link(const char *from, const char *to) { return nfs_link(nfs, from, to); }

static const struct fuse_operations OPERATIONS = {
    .init = on_init,         .getattr = on_getattr, .readdir = on_readdir, .mknod = on_mknod,
    .open = on_open,         .read = on_read,       .write = on_write,     .release = on_release,
    .utimens = on_utimens,   .chmod = on_chmod,     .chown = on_chown,     .truncate = on_truncate,
    .readlink = on_readlink, .rename = on_rename,   .mkdir = on_mkdir,     .unlink = on_unlink,
    .symlink = on_symlink,   .rmdir = on_rmdir,     .link = on_link};

int main(int count, char **arguments) {
  if (count != 3) {
    fprintf(stderr, "usage: libnfs-mount URL MOUNTPOINT\n");
    return 2;
  }
  nfs = nfs_init_context();
  nfs_set_dircache(nfs, 0);
  nfs_set_autoreconnect(nfs, -1);
  nfs_umask(nfs, 0);
  struct nfs_url *url = nfs_parse_url_dir(nfs, arguments[1]);
  if (!url || nfs_mount(nfs, url->server, url->path)) {
    fprintf(stderr, "libnfs-mount: %s\n", nfs_get_error(nfs));
    return 1;
  }
  char *single_threaded[] = {arguments[0], "-f", "-s", arguments[2], NULL};
  return fuse_main(4, single_threaded, &OPERATIONS, NULL);
}
