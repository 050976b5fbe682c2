package ax25

// FCS returns the frame check sequence of data, which is CRC-16/X-25. On the air
// it follows the frame, low byte first. KISS and SiDS leave it out.
func FCS(data []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range data {
		b ^= byte(crc) // Eight shifts by the polynomial 0x8408, in one step.
		b ^= b << 4
		crc = crc>>8 ^ uint16(b)<<8 ^ uint16(b)<<3 ^ uint16(b)>>4
	}
	return ^crc
}
