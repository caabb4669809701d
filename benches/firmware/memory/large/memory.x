/* Room for any type. Nothing is run in it. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 16M
  RAM : ORIGIN = 0x20000000, LENGTH = 16M
}
