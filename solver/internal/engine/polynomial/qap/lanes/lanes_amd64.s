#include "textflag.h"

// Every count is at least 1. Widths and strides come in numbers, and are turned into bytes.

// func combineAVX2(out, table, base, shifts *float32, rows, width int, weight float32)
TEXT ·combineAVX2(SB), NOSPLIT, $0-52
	MOVQ         out+0(FP), DI
	MOVQ         table+8(FP), SI
	MOVQ         base+16(FP), BX
	MOVQ         shifts+24(FP), DX
	MOVQ         rows+32(FP), CX
	MOVQ         width+40(FP), R8
	VBROADCASTSS weight+48(FP), Y0
	XORQ         AX, AX            // the cell
	XORQ         R9, R9            // the end of its row

row:
	VBROADCASTSS (DX), Y1
	ADDQ         R8, R9

cells:
	VMOVUPS     (BX)(AX*4), Y2
	VFMSUB231PS (SI)(AX*4), Y0, Y2
	VSUBPS      Y1, Y2, Y2
	VMOVUPS     Y2, (DI)(AX*4)
	ADDQ        $8, AX
	CMPQ        AX, R9
	JLT         cells
	ADDQ        $4, DX
	DECQ        CX
	JNZ         row
	VZEROUPPER
	RET

// func addScaledAVX2(out, table *float32, count int, weight float32)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-28
	MOVQ         out+0(FP), DI
	MOVQ         table+8(FP), SI
	MOVQ         count+16(FP), CX
	VBROADCASTSS weight+24(FP), Y0
	XORQ         AX, AX

cells:
	VMOVUPS     (DI)(AX*4), Y1
	VFMADD231PS (SI)(AX*4), Y0, Y1
	VMOVUPS     Y1, (DI)(AX*4)
	ADDQ        $8, AX
	CMPQ        AX, CX
	JLT         cells
	VZEROUPPER
	RET

// func addRowsAVX2(sum, table *float32, rows, width int)
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-32
	MOVQ sum+0(FP), DI
	MOVQ table+8(FP), SI
	MOVQ width+24(FP), R8
	XORQ AX, AX           // the column

columns:
	VMOVUPS (DI)(AX*4), Y0
	MOVQ    rows+16(FP), CX
	MOVQ    AX, BX          // the cell

row:
	VADDPS  (SI)(BX*4), Y0, Y0
	ADDQ    R8, BX
	DECQ    CX
	JNZ     row
	VMOVUPS Y0, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, R8
	JLT     columns
	VZEROUPPER
	RET

// func largestAVX2(most, table *float32, rows, width int)
TEXT ·largestAVX2(SB), NOSPLIT, $0-32
	MOVQ     most+0(FP), DI
	MOVQ     table+8(FP), SI
	MOVQ     width+24(FP), R8
	VPCMPEQD Y2, Y2, Y2
	VPSRLD   $1, Y2, Y2       // every bit but the sign
	XORQ     AX, AX           // the column

columns:
	VMOVUPS (DI)(AX*4), Y0
	MOVQ    rows+16(FP), CX
	MOVQ    AX, BX          // the cell

row:
	// Numbers without a sign are in the order of their bits, with NaN on top.
	VPAND   (SI)(BX*4), Y2, Y1
	VPMAXSD Y1, Y0, Y0
	ADDQ    R8, BX
	DECQ    CX
	JNZ     row
	VMOVUPS Y0, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, R8
	JLT     columns
	VZEROUPPER
	RET

// func approachAVX2(out, goal, shift *float32, rows, width int, share float32)
TEXT ·approachAVX2(SB), NOSPLIT, $0-44
	MOVQ         out+0(FP), DI
	MOVQ         goal+8(FP), SI
	MOVQ         shift+16(FP), DX
	MOVQ         width+32(FP), R8
	VBROADCASTSS share+40(FP), Y0
	XORQ         AX, AX           // the column

columns:
	VMOVUPS (DX)(AX*4), Y1
	MOVQ    rows+24(FP), CX
	MOVQ    AX, BX          // the cell

row:
	VMOVUPS     (SI)(BX*4), Y2
	VMOVUPS     (DI)(BX*4), Y3
	VSUBPS      Y1, Y2, Y2
	VSUBPS      Y3, Y2, Y2
	VFMADD231PS Y2, Y0, Y3
	VMOVUPS     Y3, (DI)(BX*4)
	ADDQ        R8, BX
	DECQ        CX
	JNZ         row
	ADDQ        $8, AX
	CMPQ        AX, R8
	JLT         columns
	VZEROUPPER
	RET

DATA one<>(SB)/4, $1.0
GLOBL one<>(SB), RODATA|NOPTR, $4

DATA octave<>(SB)/4, $8388608.0
GLOBL octave<>(SB), RODATA|NOPTR, $4

// func softMinAVX2(out, table, less *float32, outs, terms, width, outer, inner int, perBit float32)
//
// It takes two values of a at a time, which share their loads of less. An odd last one is done twice.
TEXT ·softMinAVX2(SB), NOSPLIT, $0-68
	MOVQ         out+0(FP), DI
	MOVQ         table+8(FP), SI
	MOVQ         outs+24(FP), R13
	MOVQ         width+40(FP), R8
	MOVQ         outer+48(FP), R9
	MOVQ         inner+56(FP), R10
	SHLQ         $2, R8
	SHLQ         $2, R9
	SHLQ         $2, R10
	MOVQ         R8, R12             // from the first row of out to the second
	VBROADCASTSS perBit+64(FP), Y8
	VBROADCASTSS one<>(SB), Y9       // as an integer, oneBits
	VBROADCASTSS octave<>(SB), Y10
	VCVTDQ2PS    Y9, Y11             // oneBits
	VDIVPS       Y8, Y9, Y12         // 1/perBit

pair:
	CMPQ R13, $1
	JNE  start
	XORQ R9, R9
	XORQ R12, R12

start:
	XORQ AX, AX // the column

columns:
	LEAQ    (SI)(AX*1), BX
	MOVQ    less+16(FP), DX
	ADDQ    AX, DX
	MOVQ    terms+32(FP), CX
	VMOVUPS (DX), Y4

	// Y0 and Y1 hold minus the least x, as less − table takes the table straight from memory.
	VSUBPS (BX), Y4, Y0
	VSUBPS (BX)(R9*1), Y4, Y1

least:
	VMOVUPS (DX), Y4
	VSUBPS  (BX), Y4, Y2
	VSUBPS  (BX)(R9*1), Y4, Y3
	VMAXPS  Y2, Y0, Y0
	VMAXPS  Y3, Y1, Y1
	ADDQ    R10, BX
	ADDQ    R8, DX
	DECQ    CX
	JNZ     least

	VXORPS Y5, Y5, Y5
	VXORPS Y6, Y6, Y6
	CMPL   perBit+64(FP), $0
	JEQ    store
	LEAQ   (SI)(AX*1), BX
	MOVQ   less+16(FP), DX
	ADDQ   AX, DX
	MOVQ   terms+32(FP), CX

powers:
	VMOVUPS     (DX), Y4
	VSUBPS      (BX), Y4, Y2
	VSUBPS      (BX)(R9*1), Y4, Y3
	VSUBPS      Y0, Y2, Y2
	VSUBPS      Y1, Y3, Y3
	VFMADD213PS Y11, Y12, Y2
	VFMADD213PS Y11, Y12, Y3
	VMAXPS      Y10, Y2, Y2
	VMAXPS      Y10, Y3, Y3
	VCVTTPS2DQ  Y2, Y2
	VCVTTPS2DQ  Y3, Y3
	VADDPS      Y2, Y5, Y5
	VADDPS      Y3, Y6, Y6
	ADDQ        R10, BX
	ADDQ        R8, DX
	DECQ        CX
	JNZ         powers

	// Y5 and Y6 become −T·log₂ of the sums.
	VPSUBD    Y5, Y9, Y5
	VPSUBD    Y6, Y9, Y6
	VCVTDQ2PS Y5, Y5
	VCVTDQ2PS Y6, Y6
	VMULPS    Y8, Y5, Y5
	VMULPS    Y8, Y6, Y6

store:
	VSUBPS  Y0, Y5, Y5
	VSUBPS  Y1, Y6, Y6
	LEAQ    (DI)(AX*1), R11
	VMOVUPS Y5, (R11)
	VMOVUPS Y6, (R11)(R12*1)
	ADDQ    $32, AX
	CMPQ    AX, R8
	JLT     columns
	LEAQ    (SI)(R9*2), SI
	LEAQ    (DI)(R8*2), DI
	SUBQ    $2, R13
	JGT     pair
	VZEROUPPER
	RET
