// Preloaded, it lets a file in the current folder grow to 100 bytes and no further.
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

ssize_t write(int file, const void *bytes, size_t count) {
  char link[64], path[4096] = "", folder[4096];
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (readlink(link, path, sizeof path - 1) > 0 && getcwd(folder, sizeof folder) && strstr(path, folder) == path) {
    off_t room = 100 - lseek(file, 0, SEEK_CUR);
    if (room <= 0)
      return errno = ENOSPC, -1;
    count = count < (size_t)room ? count : (size_t)room;
  }
  return syscall(SYS_write, file, bytes, count);
}
