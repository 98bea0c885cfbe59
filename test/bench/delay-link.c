/* Usage: delay-link NAMESPACE_FILE NAMESPACE_FILE ONE_WAY_MICROSECONDS
 *
 * Makes a tun device named "far" in each of two network namespaces, and carries IP packets between the two, late.
 * Unlike a TCP proxy's, this delay is felt by handshakes and slow start. Unlike netem, it needs no kernel module.
 * Prints one line when the devices exist, and ends when its standard input closes. */
#define _GNU_SOURCE
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/if.h>
#include <linux/if_tun.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define PACKET_BYTES 1500
#define CAPACITY 65536 /* At 25 ms, room for 3.9 GB/s. */
#define BURST 64       /* So that a flood one way does not hold up the acknowledgements. */

struct packet {
  long long arrival;
  ssize_t size;
  char bytes[PACKET_BYTES];
};

/* One direction of the link. */
struct lane {
  int from, to;
  size_t oldest, count;
  struct packet packets[CAPACITY];
};

static struct lane lanes[2];

static long long microseconds(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000LL + time.tv_nsec / 1000;
}

static int device_in(const char *namespace_file) {
  int namespace = open(namespace_file, O_RDONLY);
  if (namespace < 0 || setns(namespace, CLONE_NEWNET) != 0) err(1, "cannot enter %s", namespace_file);
  struct ifreq settings = {.ifr_name = "far", .ifr_flags = IFF_TUN | IFF_NO_PI};
  int device = open("/dev/net/tun", O_RDWR | O_NONBLOCK);
  if (device < 0 || ioctl(device, TUNSETIFF, &settings) != 0) err(1, "cannot make a tun device");
  return device;
}

static void take(struct lane *lane, long long delay) {
  for (int taken = 0; taken < BURST && lane->count < CAPACITY; taken++) {
    struct packet *packet = &lane->packets[(lane->oldest + lane->count) % CAPACITY];
    packet->size = read(lane->from, packet->bytes, PACKET_BYTES);
    if (packet->size < 0 && errno == EAGAIN) return;
    if (packet->size < 0) err(1, "cannot read a packet");
    packet->arrival = microseconds() + delay;
    lane->count++;
  }
}

/* Delivers what is due, and returns the time to wait for the next packet. */
static long long deliver(struct lane *lane) {
  for (int sent = 0; lane->count > 0; sent++) {
    struct packet *packet = &lane->packets[lane->oldest];
    long long early = packet->arrival - microseconds();
    if (early > 0) return early;
    if (sent == BURST) return 0;
    /* EIO: the other device is not up yet. */
    if (write(lane->to, packet->bytes, packet->size) < 0 && errno != EIO) err(1, "cannot deliver a packet");
    lane->oldest = (lane->oldest + 1) % CAPACITY;
    lane->count--;
  }
  return 999999;
}

int main(int count, char **arguments) {
  if (count != 4) errx(2, "usage: delay-link NAMESPACE_FILE NAMESPACE_FILE ONE_WAY_MICROSECONDS");
  long long delay = atoll(arguments[3]);
  lanes[0].from = lanes[1].to = device_in(arguments[1]);
  lanes[1].from = lanes[0].to = device_in(arguments[2]);
  dprintf(STDOUT_FILENO, "linked\n");

  struct pollfd watched[] = {{lanes[0].from, POLLIN, 0}, {lanes[1].from, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}};
  while (watched[2].revents == 0) {
    for (int side = 0; side < 2; side++)
      if (watched[side].revents) take(&lanes[side], delay);
    long long there = deliver(&lanes[0]), back = deliver(&lanes[1]);
    struct timespec wait = {0, (there < back ? there : back) * 1000};
    if (ppoll(watched, 3, &wait, NULL) < 0 && errno != EINTR) err(1, "cannot wait");
  }
  return 0;
}
